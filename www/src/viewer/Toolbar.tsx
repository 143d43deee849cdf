import { useSignal } from "@preact/signals";
import type { ComponentChildren, VNode } from "preact";
import type { Filters, MontageChoice } from "rolandic/internal";
import { report } from "../state/notices.ts";
import { Check, Select } from "../ui/controls.tsx";
import { montagesFor } from "./defaults.ts";
import { FilterSelects, including } from "./FilterSelects.tsx";
import { MontageEditor } from "./MontageEditor.tsx";
import { SENSITIVITIES } from "./scales.ts";
import { clockStart_s } from "./times.ts";
import type { Speed, TraceView } from "./view.ts";

const PAGES_S = [1, 2, 5, 10, 15, 20, 30, 60, 120, 300];

function MontageSelect({ view }: { view: TraceView }): VNode {
  const editing = useSignal(false);
  const choose = (choice: string): void => {
    // A refused choice changes no state, so the list is drawn again by hand to put it back.
    const refused = (problem: unknown): void => {
      report(problem);
      view.montage.value = { ...view.montage.value };
    };
    view.choose(JSON.parse(choice) as MontageChoice).then(() => view.rememberMontage(), refused);
  };
  void view.montage.value;
  return (
    <>
      <Select
        label="Montage"
        value={JSON.stringify(view.choice.value)}
        options={montagesFor(view.doc.summary).map(([choice, name]) => [JSON.stringify(choice), name])}
        onChange={choose}
      />
      <button onClick={() => (editing.value = true)}>Own…</button>
      {editing.value && <MontageEditor view={view} onClose={() => (editing.value = false)} />}
    </>
  );
}

function SpeedSelect({ view }: { view: TraceView }): VNode {
  const speed = view.speed.value;
  const page_s = typeof speed === "string" && speed !== "whole" ? parseFloat(speed) : null;
  const pages_s = PAGES_S.filter((seconds) => seconds <= Math.min(view.longest_s.value, 2 * view.doc.duration_s.value));
  const whole = view.doc.duration_s.value <= view.longest_s.value ? "Whole recording" : "Longest page";
  const speeds = including(view.speeds, typeof speed === "number" ? speed : null);
  return (
    <Select<Speed>
      label="Speed"
      value={view.wantedPage_s.value > view.longest_s.value ? "whole" : speed}
      options={[
        ["whole", whole],
        ...including(pages_s, page_s).map((seconds) => [`${seconds} s`, `${seconds} s a page`] as const),
        ...speeds.map((step) => [step, `${step} mm/s`] as const),
      ]}
      onChange={(step) => {
        view.setSpeed(step);
        view.rememberSpeed();
      }}
    />
  );
}

/** `children` stand at its right end. */
export function Toolbar({ view, children }: { view: TraceView; children?: ComponentChildren }): VNode {
  const { scales, filters } = view;
  const sensitivity = scales.sensitivity.value ?? 10;
  return (
    <div class="toolbar" role="group" aria-label="Display">
      <MontageSelect view={view} />
      <Select
        label="Sensitivity"
        value={sensitivity}
        options={including(SENSITIVITIES, sensitivity).map((step) => [step, `${step} µV/mm`])}
        onChange={(uv_per_mm) => {
          scales.sensitivity.value = uv_per_mm;
          view.remember({ uv_per_mm });
        }}
      />
      <button title="Fit every trace's height to this page" onClick={() => view.fitScales(true)}>
        Fit
      </button>
      <SpeedSelect view={view} />
      <Select<Filters["preset"]>
        label="Filters"
        value={filters.value.preset}
        options={[
          [null, "As chosen"],
          ["kovacs", "Kovács 2008"],
          ["kovacs_wide_emg", "Kovács, wide EMG"],
        ]}
        onChange={(preset) => (filters.value = { ...filters.value, preset })}
      />
      {!filters.value.preset && (
        <FilterSelects filters={filters.value} onChange={(change) => view.setFilters(change)} />
      )}
      <div class="switches">
        <Check
          checked={view.negativeUp.value}
          onChange={(negative_up) => {
            view.negativeUp.value = negative_up;
            view.remember({ negative_up });
          }}
        >
          Negative up
        </Check>
        {clockStart_s(view.doc) !== undefined && (
          <Check
            checked={view.showsClock.value}
            onChange={(clock_time) => {
              view.showsClock.value = clock_time;
              view.remember({ clock_time });
            }}
          >
            Clock time
          </Check>
        )}
      </div>
      <span class="spacer" />
      {children}
    </div>
  );
}
