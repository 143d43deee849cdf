/** The traces, and what the pointer does on them. */

import { useSignalEffect } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { clamp } from "../ui/format.ts";
import { contextOf, pointerAt, useSize } from "../ui/size.ts";
import { rowAt } from "./layout.ts";
import { paintPage, paintSelection } from "./paint.ts";
import { theme } from "./theme.ts";
import type { TraceView } from "./view.ts";

/** The travel of the wheel, in pixels, that makes one step of speed or height. */
const NOTCH = 60;

/** A real scroll bar for the channels, when they do not all fit. */
function RowScroller({ view }: { view: TraceView }): VNode | null {
  const bar = useRef<HTMLDivElement>(null);
  const [total, { first, rows }] = [view.traces.value.length, view.layout.value];
  const rowOf = (element: HTMLElement): number => Math.round((element.scrollTop / element.scrollHeight) * total);
  useLayoutEffect(() => {
    if (bar.current && rowOf(bar.current) !== first) bar.current.scrollTop = (first / total) * bar.current.scrollHeight;
  });
  if (rows.length >= total) return null;
  return (
    <div
      ref={bar}
      class="rows"
      tabindex={0}
      role="group"
      aria-label="Scroll the channels"
      onScroll={(event) => (view.firstRow.value = rowOf(event.currentTarget))}
    >
      <div style={{ height: `${(100 * total) / rows.length}%` }} />
    </div>
  );
}

export function Paper({ view }: { view: TraceView }): VNode {
  const [paper, traces, cursor] = [
    useRef<HTMLDivElement>(null),
    useRef<HTMLCanvasElement>(null),
    useRef<HTMLCanvasElement>(null),
  ];
  const size = useSize(paper);
  const drag = useRef<{ x: number; start_s: number; pans: boolean } | undefined>(undefined);
  const wheel = useRef(0);
  useEffect(() => paper.current?.focus({ preventScroll: true }), []);
  useSignalEffect(() => void (view.size.value = size.value));
  for (const [canvas, paint] of [[traces, paintPage] as const, [cursor, paintSelection] as const]) {
    useSignalEffect(() => {
      const context = contextOf(canvas.current, view.size.value);
      if (context) paint(context, view, theme.value);
    });
  }

  const timeAt = (x: number): number =>
    clamp(view.timeAt(Math.max(x, view.layout.value.left)), 0, view.doc.duration_s.value);
  const onPointerDown = (event: PointerEvent): void => {
    const { x, y } = pointerAt(event);
    const trace = rowAt(view.layout.value, y)?.trace;
    const channel = trace && view.channelOf(trace);
    if (event.button > 1) return;
    if (x < view.layout.value.left) return channel && view.doc.marks.toggleChannel(channel.name);
    paper.current?.setPointerCapture(event.pointerId);
    drag.current = {
      x,
      start_s: view.start_s.value,
      pans: event.shiftKey || event.button === 1 || event.pointerType === "touch" || !trace,
    };
    if (trace && !drag.current.pans) view.selection.value = { trace, from_s: timeAt(x), to_s: timeAt(x) };
  };
  const onPointerMove = (event: PointerEvent): void => {
    const { x } = pointerAt(event);
    if (paper.current) paper.current.style.cursor = x < view.layout.value.left ? "pointer" : "crosshair";
    if (drag.current?.pans) view.goTo(drag.current.start_s + view.timeAt(drag.current.x) - view.timeAt(x));
    else if (drag.current && view.selection.value) view.selection.value = { ...view.selection.value, to_s: timeAt(x) };
  };
  const onWheel = (event: WheelEvent): void => {
    event.preventDefault();
    const { x } = pointerAt(event);
    const travel =
      (Math.abs(event.deltaX) > Math.abs(event.deltaY) ? event.deltaX : event.deltaY) *
      (event.deltaMode === 0 ? 1 : 30);
    const zooms = event.ctrlKey || event.metaKey;
    if (!zooms && !event.altKey && x >= view.layout.value.left) return view.turn(travel / view.layout.value.width);
    wheel.current += travel;
    if (Math.abs(wheel.current) < NOTCH) return;
    const direction = -Math.sign(wheel.current);
    wheel.current = 0;
    if (zooms) view.zoom(direction, x);
    else if (event.altKey) view.scales.step(direction);
    else view.scrollRows(-4 * direction);
  };

  const { request } = view.shown.value ?? {};
  const times = request && `from ${view.timeText(request.start_s)} to ${view.timeText(request.end_s)}`;
  return (
    <div class="desk">
      <div
        ref={paper}
        class="paper"
        role="img"
        tabindex={0}
        aria-label={request ? `Traces ${times}: ${request.traces.map(({ label }) => label).join(", ")}` : "Traces"}
        onPointerDown={onPointerDown}
        onPointerMove={onPointerMove}
        onLostPointerCapture={() => (drag.current = undefined)}
        onWheel={onWheel}
      >
        <canvas ref={traces} />
        <canvas ref={cursor} />
      </div>
      <RowScroller view={view} />
    </div>
  );
}
