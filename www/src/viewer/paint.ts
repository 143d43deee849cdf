/** Paints a page of traces: the grid, the lines, and all that is marked on them. */

import type { RecordingEvent } from "rolandic/internal";
import type { Span } from "../state/marks.ts";
import { digits, roundStep, unitSymbol } from "../ui/format.ts";
import { electrodesOf, PIXELS_PER_MM } from "./layout.ts";
import { colourOf, isBad, paintLines, scaleOf } from "./lines.ts";
import { noteWords } from "./notes.ts";
import { sharesScale } from "./scales.ts";
import { type Theme, wash } from "./theme.ts";
import { axisStep_s } from "./times.ts";
import type { TraceView } from "./view.ts";

const MOST_NOTE_ROWS = 4;

interface Scene {
  context: CanvasRenderingContext2D;
  view: TraceView;
  theme: Theme;
}

function write(
  { context, theme }: Scene,
  text: string,
  x: number,
  y: number,
  colour: string,
  align: CanvasTextAlign = "left",
  room?: number,
): void {
  Object.assign(context, { font: theme.font, fillStyle: colour, textAlign: align, textBaseline: "middle" }).fillText(
    text,
    x,
    y,
    room,
  );
}

/** A stretch of time over the whole height, at least a pixel wide. */
function shade({ context, view }: Scene, from_s: number, to_s: number, colour: string, opacity: number): void {
  const { left, top, width, height } = view.layout.value;
  const [from, to] = [Math.max(left - 2, Math.round(view.xOf(from_s))), Math.min(left + width, view.xOf(to_s))];
  if (to >= left - 1) wash(context, colour, opacity, from, top, Math.max(1, to - from), height);
}

function paintGrid(scene: Scene): void {
  const { view, theme } = scene;
  const { top, width, height } = view.layout.value;
  const [start_s, page_s] = [view.start_s.value, view.page_s.value];
  const step_s = axisStep_s((page_s * (view.clock_s.value === undefined ? 80 : 90)) / width);
  const zero_s = view.axisZero_s;
  for (
    let fifth = Math.ceil(((start_s - zero_s) * 5) / step_s - 1e-9);
    zero_s + (fifth * step_s) / 5 <= start_s + page_s;
    fifth++
  ) {
    const time_s = zero_s + (fifth * step_s) / 5;
    shade(scene, time_s, time_s, fifth % 5 === 0 ? theme.line : theme.grid, fifth % 5 === 0 ? 1 : 0.55);
    if (fifth % 5 === 0 && view.xOf(time_s) < view.size.value.width - 40)
      write(scene, view.timeText(time_s, step_s), view.xOf(time_s) + 3, top + height + 12, theme.muted);
  }
}

function paintGaps(scene: Scene): void {
  const { context, view, theme } = scene;
  const { request, page } = view.shown.value ?? {};
  const { rows, rowHeight, top, height } = view.layout.value;
  for (const [from_s, to_s, indices] of page?.gaps ?? []) {
    const [from, to] = [Math.max(view.xOf(from_s), 0), Math.min(view.xOf(to_s), view.size.value.width)];
    const opacity = to - from < 2 ? 0.8 : 0.16;
    if (indices.length === rows.length) shade(scene, from_s, to_s, theme.muted, opacity);
    else {
      const broken = rows.filter(({ trace }) => indices.some((index) => request?.traces[index] === trace));
      broken.forEach(({ y }) =>
        wash(context, theme.muted, opacity, from, y - rowHeight / 2, Math.max(1, to - from), rowHeight),
      );
    }
    if (to - from > 50) write(scene, "Gap", (from + to) / 2, top + height / 2, theme.muted, "center");
  }
}

/** The index of the first event at or after `time_s`. */
export function firstEventFrom(events: readonly RecordingEvent[], time_s: number): number {
  let [low, high] = [0, events.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((events[middle]?.onset_s ?? 0) < time_s) low = middle + 1;
    else high = middle;
  }
  return low;
}

function paintEvents(scene: Scene): void {
  const { context, view, theme } = scene;
  const { left, top } = view.layout.value;
  const [start_s, end_s, events] = [view.start_s.value, view.start_s.value + view.page_s.value, view.doc.events.value];
  let [lineFree, labelFree] = [-Infinity, left];
  for (let at = firstEventFrom(events, start_s - view.doc.longestEvent_s.value); at < events.length; at++) {
    const event = events[at];
    if (!event || event.onset_s > end_s) break;
    const x = view.xOf(event.onset_s);
    if (event.onset_s + event.duration_s < start_s || x < lineFree) continue;
    if (event.duration_s > 0) shade(scene, event.onset_s, event.onset_s + event.duration_s, theme.event, 0.07);
    shade(scene, event.onset_s, event.onset_s, theme.event, 0.7);
    lineFree = x + 1;
    if (Math.max(x, left) < labelFree) continue;
    const label = event.label.slice(0, 40);
    write(scene, label, Math.max(x, left) + 3, top - 10, theme.event);
    labelFree = Math.max(x, left) + context.measureText(label).width + 10;
  }
}

function paintSpan(scene: Scene, { start_s, end_s }: Span, label: string, colour: string, opacity: number): void {
  const { view } = scene;
  const { left, top, width } = view.layout.value;
  const [from, to] = [Math.max(left, view.xOf(start_s)), Math.min(left + width, view.xOf(end_s))];
  if (to < from) return;
  shade(scene, start_s, end_s, colour, opacity);
  for (const time_s of [start_s, end_s]) shade(scene, time_s, time_s, colour, 0.5);
  if (to - from > 7 * label.length) write(scene, label, from + 4, top + 9, colour);
}

function paintMarks(scene: Scene): void {
  const { view, theme } = scene;
  const { bad_spans, conditions } = view.doc.marks.now.value;
  for (const span of conditions) paintSpan(scene, span, span.name, theme.accent, 0.05);
  for (const span of view.doc.found.value) paintSpan(scene, span, span.label, theme.caution, 0.12);
  for (const { span_s, channels, overrule } of view.doc.preparation.value?.items ?? []) {
    if (!span_s || overrule === "unkeep" || overrule === "unmark") continue;
    const label = channels.length > 0 && channels.length <= 3 ? `Left out: ${channels.join(", ")}` : "Left out";
    paintSpan(scene, { start_s: span_s[0], end_s: span_s[1] }, label, theme.muted, 0.12);
  }
  for (const span of bad_spans)
    paintSpan(scene, span === view.moved.value?.from ? view.moved.value.to : span, "Bad", theme.bad, 0.14);
  paintNotes(scene);
}

/** Each label stands at the foot of its line, and one row higher where the one before is in its way. */
function paintNotes(scene: Scene): void {
  const { context, view, theme } = scene;
  const { left, top, height, rows, rowHeight } = view.layout.value;
  const taken: number[] = [];
  for (const note of view.doc.marks.now.value.notes) {
    const { time_s, duration_s = 0, channel } = note;
    if (time_s > view.end_s || time_s + duration_s < view.start_s.value) continue;
    const x = Math.max(left, Math.round(view.xOf(time_s)));
    const length = Math.min(view.xOf(time_s + duration_s), view.size.value.width) - x;
    const own = rows.filter(({ trace }) =>
      electrodesOf(trace).some((index) => view.doc.summary.channels[index]?.name === channel),
    );
    if (own.length === 0 && duration_s > 0) shade(scene, time_s, time_s + duration_s, theme.accent, 0.07);
    for (const { y } of own) wash(context, theme.accent, 0.16, x, y - rowHeight / 2, Math.max(6, length), rowHeight);
    shade(scene, time_s, time_s, theme.accent, 1);

    context.font = theme.font;
    const label = noteWords(note).slice(0, 60);
    const width = context.measureText(label).width + 10;
    const free = taken.findIndex((end) => end < x);
    const level = free < 0 ? Math.min(taken.length, MOST_NOTE_ROWS - 1) : free;
    taken[level] = x + width;
    const y = top + height - 19 * (level + 1);
    wash(context, theme.accent, 1, x, y, width, 18);
    write(scene, label, x + 5, y + 10, theme.paper);
  }
}

function paintLabels(scene: Scene): void {
  const { context, view, theme } = scene;
  const { left, rows, rowHeight } = view.layout.value;
  wash(context, theme.paper, 1, 0, 0, left, view.size.value.height);
  wash(context, theme.line, 1, left - 1, 0, 1, view.size.value.height);
  for (const { trace, y } of rows) {
    const channel = view.channelOf(trace);
    write(scene, view.labelOf(trace), left - 8, y, colourOf(view, theme, trace), "right", left - 14);
    const width = Math.min(left - 14, context.measureText(trace.label).width);
    if (isBad(view, trace)) wash(context, theme.bad, 1, left - 10 - width, Math.round(y), width + 4, 1);
    if (!channel || !view.scales.hasOwn(trace.label, channel)) continue;
    const scale = `${digits(view.scales.perMm(trace.label, channel))} ${unitSymbol(channel.unit)}/mm`;
    if (rowHeight >= 26) write(scene, scale, left - 8, y + 13, theme.muted, "right", left - 14);
    else {
      wash(context, theme.paper, 0.85, left, y - 7, context.measureText(scale).width + 8, 14);
      write(scene, scale, left + 4, y, theme.muted);
    }
  }
}

function paintCalibration(scene: Scene): void {
  const { context, view, theme } = scene;
  const { left, top, width, height, rows } = view.layout.value;
  const sensitivity = view.scales.sensitivity.value;
  if (
    !sensitivity ||
    !rows.some(({ trace }) => [view.channelOf(trace)].some((channel) => channel && sharesScale(channel)))
  )
    return;
  const microvolts = roundStep(sensitivity * 5);
  const [x, bottom, tall] = [left + width - 12, top + height - 8, (microvolts / sensitivity) * PIXELS_PER_MM];
  const label = `EEG ${microvolts} µV`;
  wash(context, theme.paper, 0.85, x - context.measureText(label).width - 12, bottom - tall - 4, 200, tall + 8);
  wash(context, theme.text, 1, x, bottom - tall, 2, tall);
  write(scene, label, x - 6, bottom - tall / 2, theme.text, "right");
}

export function paintPage(context: CanvasRenderingContext2D, view: TraceView, theme: Theme): void {
  const scene = { context, view, theme };
  paintGrid(scene);
  paintGaps(scene);
  paintLines(context, view, theme);
  paintEvents(scene);
  paintMarks(scene);
  paintLabels(scene);
  paintCalibration(scene);
}

/** The measuring cursor, on a canvas of its own so that dragging it redraws no trace. */
export function paintSelection(context: CanvasRenderingContext2D, view: TraceView, theme: Theme): void {
  const [selection, measurement, scene] = [view.selection.value, view.measurement.value, { context, view, theme }];
  const visited_s = view.paging.visited_s.value;
  const { left, top } = view.layout.value;
  if (visited_s !== undefined && view.xOf(visited_s) >= left)
    wash(context, theme.event, 1, Math.round(view.xOf(visited_s)) - 3, top, 7, 7);
  if (!selection) return;
  const [from_s, to_s] = [Math.min(selection.from_s, selection.to_s), Math.max(selection.from_s, selection.to_s)];
  shade(scene, from_s, to_s, theme.accent, 0.08);
  for (const time_s of [from_s, to_s]) shade(scene, time_s, time_s, theme.accent, 0.9);
  const yOf = scaleOf(view, selection.trace);
  for (const [time_s, value] of measurement && yOf ? [measurement.from, measurement.to] : []) {
    context.beginPath();
    context.arc(view.xOf(time_s), yOf?.(value) ?? 0, 3.5, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: theme.accent }).fill();
  }
  context.clearRect(0, 0, view.layout.value.left, view.size.value.height);
}
