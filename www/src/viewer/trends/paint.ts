/** Paints the strips of the trends, one above another on one time axis. */

import type { HemisphereTrend, TrendColumn } from "rolandic/internal";
import { dark } from "../../state/preferences.ts";
import { clamp } from "../../ui/format.ts";
import { type Theme, wash } from "../theme.ts";
import { axisStep_s } from "../times.ts";
import type { Trends } from "./trends.ts";

type Side = "left" | "right";

/** The ends of the spectrograms' colours, in dB above 1 µV²/Hz, and the colours themselves: as on the screen of Trends. */
const DECIBELS = { low: -10, high: 25 };
const COLOURS = {
  light: [0xffffff, 0xcde8d5, 0x62b6c4, 0x2367a8, 0x0d1f55],
  dark: [0x181d24, 0x1f4468, 0x2a80a0, 0x6cc6a8, 0xf6f3b0],
};
/** The amplitude-integrated EEG is linear up to the first, which takes this share of its strip, and logarithmic above. */
const AMPLITUDE = { linear_uv: 10, share: 0.4, highest_uv: 200 };
const AXIS_HEIGHT = 15;
const LABEL_DISTANCE = 110;
const SIDES: readonly Side[] = ["left", "right"];

/** Kept from one painting to the next, since a browser is slow to free a canvas. */
let picture: OffscreenCanvas | undefined;

interface Scene {
  context: CanvasRenderingContext2D;
  theme: Theme;
  trends: Trends;
  left: number;
  width: number;
  /** For each pixel across, the columns that it stands for. */
  pixels: TrendColumn[][];
}

interface Strip {
  label: string;
  height: number;
  paint(scene: Scene, top: number, height: number): void;
}

function mean(columns: readonly TrendColumn[], value: (column: TrendColumn) => number): number {
  return columns.reduce((sum, column) => sum + value(column), 0) / columns.length;
}

function write({ context, theme }: Scene, text: string, x: number, y: number, align: CanvasTextAlign = "left"): void {
  const font = theme.font.replace(/^\d+px/, "11px");
  Object.assign(context, { font, fillStyle: theme.muted, textAlign: align, textBaseline: "middle" });
  context.fillText(text, x, y);
}

/** Red, green, blue and opacity for each whole dB from the lowest. */
function palette(): number[][] {
  const stops = dark.value ? COLOURS.dark : COLOURS.light;
  const steps = DECIBELS.high - DECIBELS.low;
  return Array.from({ length: steps + 1 }, (_, step) => {
    const place = (step / steps) * (stops.length - 1);
    const below = Math.min(Math.floor(place), stops.length - 2);
    const part = (stop: number, shift: number): number => ((stops[stop] ?? 0) >> shift) & 255;
    const mixed = (shift: number): number =>
      part(below, shift) + (place - below) * (part(below + 1, shift) - part(below, shift));
    return [mixed(16), mixed(8), mixed(0), 255];
  });
}

function paintSpectrogram({ context, pixels, left, width }: Scene, side: Side, top: number, height: number): void {
  const bins = pixels.flat()[0]?.[side].decibels.length;
  if (!bins) return;
  const colours = palette();
  const image = new ImageData(pixels.length, bins);
  pixels.forEach((columns, x) => {
    for (let bin = 0; bin < bins && columns.length > 0; bin++) {
      const level = mean(columns, (column) => column[side].decibels[bin] ?? 0);
      const colour = colours[Math.round(clamp(level, DECIBELS.low, DECIBELS.high)) - DECIBELS.low];
      image.data.set(colour ?? [], 4 * ((bins - 1 - bin) * pixels.length + x));
    }
  });
  picture ??= new OffscreenCanvas(0, 0);
  Object.assign(picture, { width: image.width, height: image.height });
  picture.getContext("2d")?.putImageData(image, 0, 0);
  context.drawImage(picture, left, top, width, height);
}

/** From 0 at the bottom of the strip to 1 at its top. */
function amplitudePlace(uv: number): number {
  const { linear_uv, share, highest_uv } = AMPLITUDE;
  if (uv <= linear_uv) return (share * uv) / linear_uv;
  return Math.min(1, share + ((1 - share) * Math.log(uv / linear_uv)) / Math.log(highest_uv / linear_uv));
}

/** For each side, a stroke in each pixel between the two places that `ends` gives, from 0 at the bottom to 1. */
function paintSides(
  { context, theme, pixels, left }: Scene,
  top: number,
  height: number,
  ends: readonly [(own: HemisphereTrend) => number, (own: HemisphereTrend) => number],
): void {
  for (const side of SIDES) {
    pixels.forEach((columns, x) => {
      if (columns.length === 0) return;
      const [low = 0, high = 0] = ends.map((end) => mean(columns, (column) => end(column[side])));
      wash(context, theme[side], 0.5, left + x, top + height * (1 - high), 1, height * (high - low));
    });
  }
}

function paintAmplitude(scene: Scene, top: number, height: number): void {
  paintSides(scene, top, height, [(own) => amplitudePlace(own.lower_uv), (own) => amplitudePlace(own.upper_uv) + 0.02]);
  for (const uv of [10, 100]) {
    const y = Math.round(top + height * (1 - amplitudePlace(uv)));
    wash(scene.context, scene.theme.muted, 0.4, scene.left, y, scene.width, 1);
    write(scene, String(uv), scene.left - 3, y + 1, "right");
  }
}

function paintAsymmetry({ context, theme, pixels, left, width }: Scene, top: number, height: number): void {
  const middle = top + height / 2;
  wash(context, theme.line, 1, left, Math.floor(middle), width, 1);
  pixels.forEach((columns, x) => {
    if (columns.length === 0) return;
    const index = mean(columns, (column) => column.asymmetry ?? 0);
    wash(context, index > 0 ? theme.right : theme.left, 0.85, left + x, middle, 1, (-index * height) / 2);
  });
}

function paintSuppression(scene: Scene, top: number, height: number): void {
  paintSides(scene, top, height, [() => 0, (own) => own.suppressed_percent / 100]);
}

/** What the timeline's strip says besides its episodes. */
export function timelineWords(trends: Trends): string | undefined {
  const { episodes, is_decided, sought_s } = trends.timeline.value;
  const share = sought_s / trends.view.doc.duration_s.value;
  if (trends.done.value < 1) return "Sought after the trends";
  if (share < 1) return `Being sought: ${Math.floor(100 * share)}%`;
  if (episodes.length > 0) return undefined;
  return is_decided ? "No periodic pattern was found" : "Undecided: see the screen of Discharges";
}

function paintTimeline(scene: Scene, top: number, height: number): void {
  const { context, theme, trends, left, width } = scene;
  const timeline = trends.timeline.value;
  write(scene, timelineWords(trends) ?? "", left + width - 6, top + height / 2, "right");
  const xOf = (time_s: number): number => ((time_s - trends.start_s.value) / trends.length_s.value) * width;
  for (const { start_s, end_s, side } of timeline.episodes) {
    if (xOf(end_s) < 0) continue;
    const from = Math.max(0, xOf(start_s));
    const colour = [theme.left, theme.event, theme.right][side + 1] ?? theme.event;
    wash(context, colour, 0.85, left + from, top + 2, Math.max(2, xOf(end_s) - from), height - 4);
  }
}

function stripsOf(trends: Trends): Strip[] {
  const eeg = trends.view.doc.summary.channels.filter(({ kind }) => kind === "eeg");
  const strips: Strip[] = [
    { label: "L 0–25 Hz", height: 32, paint: (scene, ...place) => paintSpectrogram(scene, "left", ...place) },
    { label: "R 0–25 Hz", height: 32, paint: (scene, ...place) => paintSpectrogram(scene, "right", ...place) },
  ];
  // These two have limits in µV.
  if (eeg.some(({ unit }) => unit === "uV")) {
    strips.push({ label: "aEEG µV", height: 34, paint: paintAmplitude });
    strips.push({ label: "Suppression", height: 17, paint: paintSuppression });
  }
  strips.push({ label: "Asymmetry", height: 23, paint: paintAsymmetry });
  if (trends.hasTimeline.value) strips.push({ label: "Discharges", height: 15, paint: paintTimeline });
  return strips;
}

export function stripsHeight(trends: Trends): number {
  return stripsOf(trends).reduce((sum, { height }) => sum + height, AXIS_HEIGHT);
}

/** The known columns of each pixel. One that has none, where the trends have come, is greyed. */
function pixelsOf(trends: Trends, count: number): { pixels: TrendColumn[][]; known: number } {
  const columns = trends.columns.value;
  const columnAt = (x: number): number =>
    Math.floor((trends.start_s.value + (x / count) * trends.length_s.value) / trends.step_s.value);
  const pixels = Array.from({ length: count }, (_, x) =>
    columns.slice(columnAt(x), Math.max(columnAt(x) + 1, columnAt(x + 1))).filter((column) => column !== null),
  );
  return { pixels, known: pixels.findLastIndex((_, x) => columnAt(x) < columns.length) + 1 };
}

function paintAxis(scene: Scene, top: number): void {
  const { context, theme, trends, left, width } = scene;
  const start_s = trends.start_s.value;
  const length_s = trends.length_s.value;
  const step_s = axisStep_s((length_s * LABEL_DISTANCE) / width);
  const zero_s = trends.view.axisZero_s;
  const first_s = zero_s + Math.ceil((start_s - zero_s) / step_s) * step_s;
  for (let time_s = first_s; time_s < start_s + length_s; time_s += step_s) {
    const x = Math.round(left + ((time_s - start_s) / length_s) * width);
    wash(context, theme.muted, 1, x, top, 1, 5);
    if (x < left + width - 50) write(scene, trends.view.timeText(time_s, 1), x + 3, top + AXIS_HEIGHT / 2 + 1);
  }
}

export function paintStrips(
  context: CanvasRenderingContext2D,
  trends: Trends,
  left: number,
  width: number,
  theme: Theme,
): void {
  const { pixels, known } = pixelsOf(trends, Math.max(1, Math.round(width)));
  const scene = { context, theme, trends, left, width, pixels };
  let top = 0;
  for (const strip of stripsOf(trends)) {
    strip.paint(scene, top, strip.height - 1);
    write(scene, strip.label, 5, top + strip.height / 2);
    top += strip.height;
    wash(context, theme.line, 1, 0, top - 1, left + width, 1);
  }
  pixels.slice(0, known).forEach((columns, x) => {
    if (columns.length === 0) wash(context, theme.muted, 0.25, left + x, 0, 1, top);
  });
  wash(context, theme.line, 1, left - 1, 0, 1, top);
  paintAxis(scene, top);
}
