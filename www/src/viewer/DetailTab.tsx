/** The spectrum of the selection, and the voltage map at the cursor. */

import { effect, type Signal, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { Drawing } from "rolandic/internal";
import { report } from "../state/notices.ts";
import { latest } from "../ui/latest.ts";
import { Sketch } from "./Sketch.tsx";
import type { TraceView } from "./view.ts";

type Work = (() => Promise<Drawing>) | undefined;

/** Keeps up with the work that `plan` makes of the signals that it reads. */
function useDrawing(plan: () => Work): Signal<Drawing | undefined> {
  const drawing = useSignal<Drawing | undefined>(undefined);
  useEffect(() => {
    const fetch = latest(async (work: Work) => {
      const before = drawing.peek();
      drawing.value = await work?.();
      before?.close();
    }, report);
    const stop = effect(() => fetch(plan()));
    return () => {
      stop();
      fetch(undefined);
    };
  }, []);
  return drawing;
}

/** The channels that are bad, or that any analysis would leave out. */
function unusable(view: TraceView): number[] {
  const items = view.doc.preparation.value?.items ?? [];
  const names = items.flatMap(({ span_s, overrule, channels }) => (!span_s && overrule === "keep" ? channels : []));
  const found = view.doc.summary.channels.flatMap(({ name }, index) => (names.includes(name) ? [index] : []));
  return [...view.bad.value, ...found];
}

export function DetailTab({ view }: { view: TraceView }): VNode {
  const spectrum = useDrawing(() => {
    const trace = view.selection.value?.trace;
    const span = view.selectedSpan;
    if (!trace || !span || span.start_s === span.end_s) return undefined;
    const request = view.request([trace], span.start_s, span.end_s);
    return () => view.reading.value.spectrum(request);
  }).value;
  const map = useDrawing(() => {
    const cursor_s = view.selection.value?.to_s;
    if (cursor_s === undefined || !view.doc.summary.channels.some(({ kind }) => kind === "eeg")) return undefined;
    const request = view.request([], cursor_s, cursor_s);
    const leftOut = unusable(view);
    return () => view.reading.value.map(request, leftOut);
  }).value;
  const cursor_s = view.selection.value?.to_s;
  return (
    <>
      {spectrum && <Sketch key="spectrum" drawing={spectrum} index={0} negativeUp={false} />}
      {map && <Sketch key="map" drawing={map} index={0} negativeUp={false} />}
      {map && cursor_s !== undefined && <p class="hint">The cursor is at {view.timeText(cursor_s)}.</p>}
      {!spectrum && (
        <p class="hint">
          Drag along a trace for its spectrum. On an EEG, a click gives the voltage map at that moment.
        </p>
      )}
    </>
  );
}
