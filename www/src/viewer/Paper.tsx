/** The traces, and what the pointer does on them. */

import { useSignalEffect } from "@preact/signals";
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import type { Trace } from "rolandic/internal";
import type { Span } from "../state/marks.ts";
import { clamp } from "../ui/format.ts";
import { contextOf, pointerAt, useSize } from "../ui/size.ts";
import { rowAt } from "./layout.ts";
import { followPicture } from "./lines.ts";
import { paintPage, paintSelection } from "./paint.ts";
import { theme } from "./theme.ts";
import { TraceDialog } from "./TraceDialog.tsx";
import type { TraceView } from "./view.ts";

/** The travel of the wheel, in pixels, that makes one step of speed or height. */
const NOTCH = 60;

type Edge = keyof Span;

/** The bad span under the pointer, and the edges that a drag would move: one, or both by its label. */
function gripAt(view: TraceView, x: number, y: number): { span: Span; edges: Edge[] } | undefined {
  const edges: Edge[] = ["start_s", "end_s"];
  for (const span of view.doc.marks.now.value.bad_spans) {
    const edge = edges.find((edge) => Math.abs(view.xOf(span[edge]) - x) <= 4);
    if (edge) return { span, edges: [edge] };
    if (y < view.layout.value.top + 18 && x > view.xOf(span.start_s) && x < view.xOf(span.end_s))
      return { span, edges };
  }
  return undefined;
}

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

/** `children` lie over it. */
export function Paper({ view, children }: { view: TraceView; children?: ComponentChildren }): VNode {
  const [paper, traces, cursor] = [
    useRef<HTMLDivElement>(null),
    useRef<HTMLCanvasElement>(null),
    useRef<HTMLCanvasElement>(null),
  ];
  const size = useSize(paper);
  const drag = useRef<{ x: number; start_s: number; pans: boolean; edges?: Edge[] } | undefined>(undefined);
  const wheel = useRef(0);
  const pressedLabel = useRef<Trace | undefined>(undefined);
  useEffect(() => paper.current?.focus({ preventScroll: true }), []);
  useEffect(() => followPicture(view), [view]);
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
    if (event.button > 1) return;
    view.paging.isPlaying.value = false;
    pressedLabel.current = x < view.layout.value.left ? trace : undefined;
    if (x < view.layout.value.left) return;
    paper.current?.setPointerCapture(event.pointerId);
    drag.current = {
      x,
      start_s: view.start_s.value,
      pans: event.shiftKey || event.button === 1 || event.pointerType === "touch" || !trace,
    };
    const grip = drag.current.pans ? undefined : gripAt(view, x, y);
    if (grip) [drag.current.edges, view.moved.value] = [grip.edges, { from: grip.span, to: grip.span }];
    else if (trace && !drag.current.pans) view.selection.value = { trace, from_s: timeAt(x), to_s: timeAt(x) };
  };
  const onPointerMove = (event: PointerEvent): void => {
    const { x, y } = pointerAt(event);
    const over = x < view.layout.value.left ? "pointer" : gripAt(view, x, y) ? "ew-resize" : "crosshair";
    if (paper.current && !drag.current) paper.current.style.cursor = over;
    if (drag.current?.edges && view.moved.value) {
      const [{ from }, by_s] = [view.moved.value, timeAt(x) - timeAt(drag.current.x)];
      const [a, b] = (["start_s", "end_s"] as const).map((edge) =>
        Math.max(0, from[edge] + (drag.current?.edges?.includes(edge) ? by_s : 0)),
      ) as [number, number];
      view.moved.value = { from, to: { start_s: Math.min(a, b), end_s: Math.max(a, b) } };
    } else if (drag.current?.pans) view.goTo(drag.current.start_s + view.timeAt(drag.current.x) - view.timeAt(x));
    else if (drag.current && view.selection.value) view.selection.value = { ...view.selection.value, to_s: timeAt(x) };
  };
  const onRelease = (): void => {
    const [{ from, to } = {}, selection] = [view.moved.value, view.selection.value];
    const spans = view.doc.marks.now.value.bad_spans;
    if (to && to !== from && to.start_s < to.end_s)
      view.doc.marks.change({ bad_spans: spans.map((span) => (span === from ? to : span)) });
    // A click on what an analysis found selects it, ready to be marked.
    const clicked = !to && selection?.from_s === selection?.to_s ? selection : undefined;
    const found =
      clicked && view.doc.found.value.find(({ start_s, end_s }) => start_s <= clicked.to_s && clicked.to_s <= end_s);
    if (found) view.selection.value = { ...clicked, from_s: found.start_s, to_s: found.end_s };
    drag.current = view.moved.value = undefined;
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
    else if (event.altKey) view.stepScales(direction);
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
        onLostPointerCapture={onRelease}
        onClick={() => (view.adjusted.value = pressedLabel.current)}
        onWheel={onWheel}
      >
        <canvas ref={traces} />
        <canvas ref={cursor} />
      </div>
      <RowScroller view={view} />
      {children}
      {view.adjusted.value && <TraceDialog view={view} trace={view.adjusted.value} />}
    </div>
  );
}
