/** The viewer's keyboard. */

import { clamp } from "../ui/format.ts";
import { arrangement } from "./arrangement.ts";
import { newNote, QUICK_LABELS } from "./notes.ts";
import { trendsOf } from "./trends/trends.ts";
import type { TraceView } from "./view.ts";

export const SHORTCUTS: readonly (readonly [string, string])[] = [
  ["Page Up, Page Down, Space", "Turn the page"],
  ["← →, or the wheel", "Scroll"],
  ["Shift and drag", "Move the paper"],
  ["Home, End", "First and last page"],
  ["G", "Go to a time"],
  ["P", "Page automatically, or stop"],
  ["J, K", "Previous and next of the listed events"],
  ["+ −, or Ctrl and the wheel", "Faster and slower paper"],
  ["↑ ↓, or Alt and the wheel", "Taller and shorter traces"],
  ["Shift ↑ ↓, or the wheel over the labels", "Scroll the channels; while measuring, change the trace"],
  ["Drag along a trace", "Measure"],
  ["M, then Shift ← →", "Measure from the middle of the page"],
  ["D", "Show the spectrum and the map"],
  ["Click a label, or C while measuring", "That trace’s gain and filters, and whether it is bad"],
  ["B", "Mark the measured stretch as bad"],
  ["Drag a bad span’s edge or label", "Move it"],
  ["N", "Add a note"],
  ["1 to 9", `Add a quick note: ${QUICK_LABELS.join(", ")}`],
  ["Ctrl Z, Ctrl Shift Z", "Undo and redo a mark"],
  ["T, S, F", "The trends, the side panel, and the whole window"],
  [", .", "Previous and next frame of the video in view"],
  ["Ctrl P", "Print the page"],
  ["Escape", "Stop paging or measuring, or leave the whole window"],
];

/** Marks the measured stretch as bad, or as the time of a `condition`. */
export function markSelection(view: TraceView, condition?: string): void {
  const span = view.selectedSpan;
  if (!span || span.start_s === span.end_s) return;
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

function escape(view: TraceView): void {
  if (view.paging.isPlaying.value) view.paging.isPlaying.value = false;
  else if (view.selection.value) view.selection.value = undefined;
  else arrangement.fills.value = false;
}

/** A selection that was left behind on another page is no place for a note or a measurement. */
function dropStraySelection(view: TraceView): void {
  const span = view.selectedSpan;
  if (span && (span.end_s < view.start_s.value || span.start_s > view.end_s)) view.selection.value = undefined;
}

export function writeNote(view: TraceView): void {
  dropStraySelection(view);
  view.dialog.value = newNote(view, "");
}

/** What the key does, if anything. */
export function actionOf(event: KeyboardEvent, view: TraceView): (() => void) | undefined {
  const { marks } = view.doc;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  if (event.ctrlKey || event.metaKey) {
    return {
      z: () => (event.shiftKey ? marks.redo() : marks.undo()),
      y: () => marks.redo(),
      p: () => (view.dialog.value = "print"),
    }[key];
  }
  if (event.altKey) return undefined;
  const quickLabel = QUICK_LABELS[Number(key) - 1];
  if (quickLabel) {
    return () => {
      dropStraySelection(view);
      marks.addNote(newNote(view, quickLabel));
    };
  }
  const across = (direction: number): void =>
    event.shiftKey ? measureByKey(view, 0, direction) : view.turn(direction / 10);
  const down = (direction: number): void => {
    if (!event.shiftKey) view.stepScales(-direction);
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
    g: () => document.querySelector<HTMLElement>(".go-to input")?.focus(),
    p: () => (view.paging.isPlaying.value = !view.paging.isPlaying.value),
    j: () => view.paging.step(-1),
    k: () => view.paging.step(1),
    m: () => {
      dropStraySelection(view);
      measureByKey(view, 0, 0);
    },
    d: () => view.showTab("Detail"),
    c: () => (view.adjusted.value = view.selection.value?.trace),
    b: () => markSelection(view),
    n: () => writeNote(view),
    t: () => trendsOf(view).toggle(),
    s: () => (arrangement.showsPanel.value = !arrangement.showsPanel.value),
    f: () => (arrangement.fills.value = !arrangement.fills.value),
    "?": () => (view.dialog.value = "help"),
    Escape: () => escape(view),
  }[key];
}
