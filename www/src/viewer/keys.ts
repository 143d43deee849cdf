/** The viewer's keyboard. */

import { clamp } from "../ui/format.ts";
import type { TraceView } from "./view.ts";

export const SHORTCUTS: readonly (readonly [string, string])[] = [
  ["← →, or the wheel", "Scroll"],
  ["Page Up, Page Down, Space", "Turn the page"],
  ["Home, End", "First and last page"],
  ["+ −, or Ctrl and the wheel", "Faster and slower paper"],
  ["↑ ↓, or Alt and the wheel", "Taller and shorter traces"],
  ["Shift ↑ ↓, or the wheel over the labels", "Scroll the channels; while measuring, change the trace"],
  ["Drag along a trace", "Measure"],
  ["M, then Shift ← →", "Measure from the middle of the page"],
  ["Shift and drag", "Move the paper"],
  ["B", "Mark the measured stretch as bad"],
  ["Drag a bad span’s edge or label", "Move it"],
  ["N", "Add a note"],
  ["Click a label", "Mark the channel as bad, or as good again"],
  ["Ctrl Z, Ctrl Shift Z", "Undo and redo a mark"],
  ["Escape", "Stop measuring"],
];

/** Marks the measured stretch as bad, or as the time of a `condition`. */
export function markSelection(view: TraceView, condition?: string): void {
  const { from_s = 0, to_s = 0 } = view.selection.value ?? {};
  if (from_s === to_s) return;
  const span = { start_s: Math.min(from_s, to_s), end_s: Math.max(from_s, to_s) };
  if (condition) view.doc.marks.addCondition({ ...span, name: condition });
  else view.doc.marks.addSpan(span);
  view.selection.value = undefined;
}

function measureByKey(view: TraceView, rows: number, steps: number): void {
  const traces = view.layout.value.rows.map(({ trace }) => trace);
  const middle_s = Math.min(
    view.start_s.value + view.page_s.value / 2,
    view.doc.duration_s.value / 2 + view.start_s.value,
  );
  const { trace: held, from_s = middle_s, to_s = middle_s } = view.selection.value ?? {};
  const trace = traces[clamp((held ? traces.indexOf(held) : 0) + rows, 0, traces.length - 1)];
  if (trace)
    view.selection.value = {
      trace,
      from_s,
      to_s: clamp(to_s + (steps * view.page_s.value) / 200, 0, view.doc.duration_s.value),
    };
}

/** What the key does, if anything. */
export function actionOf(event: KeyboardEvent, view: TraceView, addNote: () => void): (() => void) | undefined {
  const { marks } = view.doc;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  if (event.ctrlKey || event.metaKey) {
    return { z: () => (event.shiftKey ? marks.redo() : marks.undo()), y: () => marks.redo() }[key];
  }
  if (event.altKey) return undefined;
  const across = (direction: number): void =>
    event.shiftKey ? measureByKey(view, 0, direction) : view.turn(direction / 10);
  const down = (direction: number): void => {
    if (!event.shiftKey) view.scales.step(-direction);
    else if (view.selection.value) measureByKey(view, direction, 0);
    else view.scrollRows(direction * 4);
  };
  return {
    ArrowLeft: () => across(-1),
    ArrowRight: () => across(1),
    ArrowUp: () => down(-1),
    ArrowDown: () => down(1),
    PageUp: () => view.turn(-1),
    PageDown: () => view.turn(1),
    " ": () => view.turn(event.shiftKey ? -1 : 1),
    Home: () => view.goTo(0),
    End: () => view.goTo(view.doc.duration_s.value),
    "+": () => view.zoom(1),
    "=": () => view.zoom(1),
    "-": () => view.zoom(-1),
    m: () => measureByKey(view, 0, 0),
    b: () => markSelection(view),
    n: addNote,
    Escape: () => (view.selection.value = undefined),
  }[key];
}
