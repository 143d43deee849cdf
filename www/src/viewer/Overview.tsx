/** The whole recording as one strip, with the page in view marked on it. */

import { useSignalEffect } from "@preact/signals";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import type { Doc } from "../state/doc.ts";
import { contextOf, pointerAt, type Size, useSize } from "../ui/size.ts";
import { type Theme, theme, wash } from "./theme.ts";
import type { TraceView } from "./view.ts";

function paint(context: CanvasRenderingContext2D, doc: Doc, { width, height }: Size, colours: Theme): void {
  const xOf = (time_s: number): number => (time_s / doc.duration_s.value) * width;
  const sizes = doc.overview.value;
  sizes.forEach((size, column) => {
    const [x, next] = [Math.round((column * width) / sizes.length), Math.round(((column + 1) * width) / sizes.length)];
    const tall = size === null ? height : Math.max(1, size * (height - 8));
    wash(
      context,
      colours.muted,
      size === null ? 0.14 : 0.55,
      x,
      size === null ? 0 : 3 + (height - tall) / 2,
      next - x,
      tall,
    );
  });
  let free = -Infinity;
  for (const { onset_s } of doc.events.value) {
    if (xOf(onset_s) < free) continue;
    wash(context, colours.event, 1, Math.floor(xOf(onset_s)), 0, 1, 5);
    free = xOf(onset_s) + 1;
  }
  const { bad_spans, notes } = doc.marks.now.value;
  for (const { start_s, end_s } of bad_spans)
    wash(context, colours.bad, 0.35, xOf(start_s), 0, Math.max(2, xOf(end_s - start_s)), height);
  for (const { time_s } of notes) wash(context, colours.accent, 1, xOf(time_s) - 1, height - 8, 3, 8);
}

export function Overview({ view }: { view: TraceView }): VNode {
  const [strip, canvas] = [useRef<HTMLDivElement>(null), useRef<HTMLCanvasElement>(null)];
  const size = useSize(strip);
  useSignalEffect(() => {
    const context = contextOf(canvas.current, size.value);
    if (context) paint(context, view.doc, size.value, theme.value);
  });
  const duration_s = view.doc.duration_s.value || 1;
  const jump = (event: PointerEvent): void => view.centreOn((pointerAt(event).x / size.value.width) * duration_s);
  const percent = (seconds: number): string => `${Math.min(100, (100 * seconds) / duration_s)}%`;
  return (
    <div
      ref={strip}
      class="overview"
      role="slider"
      tabindex={0}
      aria-label="Place in the recording"
      aria-valuemin={0}
      aria-valuemax={duration_s}
      aria-valuenow={view.start_s.value}
      aria-valuetext={view.timeText(view.start_s.value)}
      onPointerDown={(event) => {
        event.currentTarget.setPointerCapture(event.pointerId);
        jump(event);
      }}
      onPointerMove={(event) => event.currentTarget.hasPointerCapture(event.pointerId) && jump(event)}
    >
      <canvas ref={canvas} />
      <div
        class="window"
        style={{ left: `min(${percent(view.start_s.value)}, 100% - 4px)`, width: percent(view.page_s.value) }}
      />
    </div>
  );
}
