import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { Filters, MontageChoice } from "rolandic/internal";
import { report } from "../state/notices.ts";
import { preferences } from "../state/preferences.ts";
import { Check, Select } from "../ui/controls.tsx";
import { MontageEditor } from "./MontageEditor.tsx";
import { SENSITIVITIES } from "./scales.ts";
import type { TraceView } from "./view.ts";

const FILTERS: readonly (readonly [Exclude<keyof Filters, "preset">, string, readonly number[]])[] = [
  ["high_pass_hz", "High-pass", [0.05, 0.1, 0.3, 0.5, 1, 1.6, 3, 5, 10, 20, 30, 50]],
  ["low_pass_hz", "Low-pass", [15, 30, 35, 50, 70, 100, 300, 500, 1000, 3000]],
  ["notch_hz", "Notch", [50, 60]],
];

function MontageSelect({ view }: { view: TraceView }): VNode {
  const editing = useSignal(false);
  const ears = view.doc.summary.channels.filter(({ name }) => /^(EEG )?(Cz|A1|A2|M1|M2)(-Ref)?$/i.test(name));
  const choices: (readonly [MontageChoice, string])[] = [
    ["recorded", "Referential, as recorded"],
    ...ears.map(({ name }) => [{ against: name }, `Referential, to ${name}`] as const),
    ["average", "Average reference"],
    ["longitudinal", "Longitudinal bipolar"],
    ["transverse", "Transverse bipolar"],
    ...preferences.value.montages.map(({ name, derivations }) => [{ own: derivations }, name] as const),
  ];
  const choose = (choice: string): void => {
    // A refused choice changes no state, so the list is drawn again by hand to put it back.
    const refused = (problem: unknown): void => {
      report(problem);
      view.montage.value = { ...view.montage.value };
    };
    view.choose(JSON.parse(choice) as MontageChoice).catch(refused);
  };
  void view.montage.value;
  return (
    <>
      <Select
        label="Montage"
        value={JSON.stringify(view.choice.value)}
        options={choices.map(([choice, name]) => [JSON.stringify(choice), name])}
        onChange={choose}
      />
      <button onClick={() => (editing.value = true)}>Own…</button>
      {editing.value && <MontageEditor view={view} onClose={() => (editing.value = false)} />}
    </>
  );
}

export function Toolbar({ view, onExport }: { view: TraceView; onExport?: () => void }): VNode {
  const { scales, filters } = view;
  const speed = view.speed.value;
  const speeds = [...new Set([...view.speeds, ...(speed === "whole" ? [] : [speed])])].sort((a, b) => a - b);
  const whole = view.doc.duration_s.value <= view.longest_s.value ? "Whole recording" : "Longest page";
  return (
    <div class="toolbar" role="group" aria-label="Display">
      <MontageSelect view={view} />
      <span class="divider" />
      <Select
        label="Sensitivity"
        value={scales.sensitivity.value ?? 10}
        options={SENSITIVITIES.map((step) => [step, `${step} µV/mm`])}
        onChange={(step) => (scales.sensitivity.value = step)}
      />
      <button title="Fit every trace's height to this page" onClick={() => view.fitScales(true)}>
        Fit
      </button>
      <Select<number | "whole">
        label="Speed"
        value={speed !== "whole" && view.mmPerS > speed * 1.001 ? "whole" : speed}
        options={[["whole", whole], ...speeds.map((step) => [step, `${step} mm/s`] as const)]}
        onChange={(step) => view.setSpeed(step)}
      />
      <span class="divider" />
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
      {FILTERS.filter(() => !filters.value.preset).map(([key, label, steps]) => (
        <Select<number | null>
          label={label}
          value={filters.value[key]}
          options={[[null, "Off"], ...steps.map((step) => [step, `${step} Hz`] as const)]}
          onChange={(step) => (filters.value = { ...filters.value, [key]: step })}
        />
      ))}
      <Check checked={view.negativeUp.value} onChange={(checked) => (view.negativeUp.value = checked)}>
        Negative up
      </Check>
      <span class="spacer" />
      {onExport && <button onClick={onExport}>Export…</button>}
    </div>
  );
}
