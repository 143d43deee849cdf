/** The average of the traces in view around the listed events. */

import { useSignal, useSignalEffect } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { AverageRequest, Drawing } from "rolandic/internal";
import { messageOf } from "../state/notices.ts";
import { Check, Dialog } from "../ui/controls.tsx";
import { counted } from "../ui/format.ts";
import { filterWords } from "./defaults.ts";
import { Sketch } from "./Sketch.tsx";
import type { TraceView } from "./view.ts";

type Choices = Pick<AverageRequest, "from_ms" | "to_ms" | "reject_uv" | "rectifies_emg">;

const FIRST_CHOICES: Choices = { from_ms: -100, to_ms: 500, reject_uv: null, rectifies_emg: true };
/** More labels than this are counted, and not named. */
const MOST_NAMED = 4;

interface NumberProps {
  label: string;
  value: number | null;
  onChange: (value: number | null) => void;
}

function NumberField({ label, value, onChange }: NumberProps): VNode {
  return (
    <label class="field">
      <span>{label}</span>
      <input
        type="number"
        step="any"
        placeholder="Off"
        defaultValue={String(value ?? "")}
        onChange={({ currentTarget }) => onChange(currentTarget.value === "" ? null : currentTarget.valueAsNumber)}
      />
    </label>
  );
}

function requestOf(view: TraceView, choices: Choices): AverageRequest {
  const traces = view.layout.value.rows.map(({ trace }) => trace);
  return {
    ...choices,
    page: view.request(traces, 0, 0),
    onsets_s: [...new Set(view.paging.events.value.map(({ onset_s }) => onset_s))],
    bad_spans_s: view.doc.marks.now.value.bad_spans.map(({ start_s, end_s }) => [start_s, end_s]),
  };
}

export function AverageDialog({ view, onClose }: { view: TraceView; onClose: () => void }): VNode {
  const choices = useSignal(FIRST_CHOICES);
  const drawing = useSignal<Drawing | undefined>(undefined);
  const progress = useSignal<number | undefined>(undefined);
  const failure = useSignal("");
  const show = (next: Drawing | undefined, message: string): void => {
    drawing.peek()?.close();
    drawing.value = next;
    failure.value = message;
    progress.value = undefined;
  };
  useSignalEffect(() => {
    const stopper = new AbortController();
    const options = { signal: stopper.signal, onProgress: (share: number) => (progress.value = share) };
    progress.value = 0;
    view.reading.value.average(requestOf(view, choices.value), options).then(
      (next) => show(next, ""),
      (problem) => stopper.signal.aborted || show(undefined, messageOf(problem)),
    );
    return () => stopper.abort();
  });
  useEffect(() => () => drawing.peek()?.close(), []);

  const change = (some: Partial<Choices>): void => void (choices.value = { ...choices.value, ...some });
  const events = view.paging.events.value;
  const labels = [...new Set(events.map(({ label }) => label))];
  const named = labels.length > MOST_NAMED ? `of ${labels.length} kinds` : `(${labels.join(", ")})`;
  const shown = drawing.value;
  return (
    <Dialog title={`Average around ${counted(events.length, "event")} ${named}`} onClose={onClose}>
      <div class="adjustments">
        <NumberField label="From (ms)" value={FIRST_CHOICES.from_ms} onChange={(ms) => change({ from_ms: ms ?? 0 })} />
        <NumberField label="To (ms)" value={FIRST_CHOICES.to_ms} onChange={(ms) => change({ to_ms: ms ?? 0 })} />
        <NumberField label="Reject EEG over (µV)" value={null} onChange={(reject_uv) => change({ reject_uv })} />
        {view.doc.summary.channels.some(({ kind }) => kind === "emg") && (
          <Check checked={choices.value.rectifies_emg} onChange={(rectifies_emg) => change({ rectifies_emg })}>
            Rectify EMG
          </Check>
        )}
        {progress.value !== undefined && <progress aria-label="Averaging" value={progress.value || undefined} />}
      </div>
      <p class="hint">
        The traces in view, with {filterWords(view.filters.value)}. Thin lines are the odd and the even trials. The grey
        band is the noise, two standard errors to either side of zero; noise alone leaves it about a twentieth of the
        time.
      </p>
      {failure.value && (
        <p class="notice failure" role="alert">
          {failure.value}
        </p>
      )}
      <div class="averages" tabindex={0} role="group" aria-label="Averages" aria-busy={progress.value !== undefined}>
        {shown?.figures.map((_, index) => (
          <Sketch key={index} drawing={shown} index={index} negativeUp={view.negativeUp.value} />
        ))}
      </div>
    </Dialog>
  );
}
