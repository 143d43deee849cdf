/**
 * The traces' own lines, which a worker has reduced to two points for a column of pixels. It also draws those of a
 * crowded page, so that scrolling only has to shift a picture.
 */

import { effect } from "@preact/signals";
import { type ChannelInfo, stroke, type Strokes, strokesImage, type Trace } from "rolandic/internal";
import { report } from "../state/notices.ts";
import { latest } from "../ui/latest.ts";
import { electrodesOf, PIXELS_PER_MM } from "./layout.ts";
import { type Theme, theme } from "./theme.ts";
import type { Shown, TraceView } from "./view.ts";

/** More points than this take a large part of a frame to draw. */
const MOST_POINTS = 20_000;

/** Whether negative is up. */
export function isInverted(view: TraceView, { kind }: ChannelInfo): boolean {
  return view.negativeUp.value && !["trigger", "motion", "other", "ecg"].includes(kind);
}

/** Where a value of a trace in view is drawn. */
export function scaleOf(view: TraceView, trace: Trace): ((value: number) => number) | undefined {
  const { request, page } = view.shown.value ?? {};
  const line = page?.lines[request?.traces.indexOf(trace) ?? -1];
  const [row, channel] = [view.layout.value.rows.find((row) => row.trace === trace), view.channelOf(trace)];
  if (!line || !row || !channel) return undefined;
  const pixels = ((isInverted(view, channel) ? 1 : -1) * PIXELS_PER_MM) / view.scales.perMm(trace.label, channel);
  return (value) => row.y + (value - line.level) * pixels;
}

export function isBad(view: TraceView, trace: Trace): boolean {
  return electrodesOf(trace).some((channel) => view.bad.value.includes(channel));
}

export function colourOf(view: TraceView, theme: Theme, trace: Trace): string {
  return isBad(view, trace) ? theme.muted : ([theme.left, theme.text, theme.right][trace.side + 1] ?? theme.text);
}

function isCrowded({ page }: Shown): boolean {
  return page.points.length > 2 * MOST_POINTS;
}

function strokesOf(view: TraceView, { request, page }: Shown, colours: Theme): Strokes {
  const pens = request.traces.flatMap((trace, index) => {
    const yOf = scaleOf(view, trace);
    const points = page.points.subarray(page.lines[index - 1]?.end ?? 0, page.lines[index]?.end);
    const look = { colour: colourOf(view, colours, trace), opacity: isBad(view, trace) ? 0.35 : 1 };
    return yOf ? { points, zero: yOf(0), perUnit: yOf(1) - yOf(0), ...look } : [];
  });
  return { pens, perSecond: view.layout.value.width / view.page_s.value, scale: view.size.value.scale };
}

/** Keeps the view's `picture` up with its page, until the returned function is called. */
export function followPicture(view: TraceView): () => void {
  const draw = latest(async (wanted?: { strokes: Strokes; start_s: number }) => {
    const [{ width }, { height }, before] = [view.layout.peek(), view.size.peek(), view.picture.peek()];
    view.picture.value = wanted && {
      image: await strokesImage(wanted.strokes, width, height),
      start_s: wanted.start_s,
      length_s: width / wanted.strokes.perSecond,
    };
    before?.image.close();
  }, report);
  const stop = effect(() => {
    const shown = view.shown.value;
    draw(
      shown && isCrowded(shown)
        ? { strokes: strokesOf(view, shown, theme.value), start_s: shown.request.start_s }
        : undefined,
    );
  });
  return () => (stop(), draw(undefined));
}

/** The page may be a moment old; it is drawn where its own times now lie. */
export function paintLines(context: CanvasRenderingContext2D, view: TraceView, colours: Theme): void {
  const [shown, picture, { height, scale }] = [view.shown.value, view.picture.value, view.size.value];
  if (shown && !isCrowded(shown))
    return stroke(context, strokesOf(view, shown, colours), view.xOf(shown.request.start_s));
  if (!picture) return;
  // On whole device pixels, the picture stays sharp.
  const whole = (length: number): number => Math.round(length * scale) / scale;
  const [left, right] = [view.xOf(picture.start_s), view.xOf(picture.start_s + picture.length_s)];
  context.drawImage(picture.image, whole(left), 0, whole(right - left), whole(height));
}
