/** Where the traces lie on the canvas. */

import type { Trace } from "rolandic/internal";
import { clamp } from "../ui/format.ts";
import type { Size } from "../ui/size.ts";

/** CSS defines a pixel as 1/96 inch. A real screen may differ by some percent, so a calibration mark is drawn. */
export const PIXELS_PER_MM = 96 / 25.4;

const LOWEST_ROW = 17;
/** The extra space between two chains, in rows. */
const GROUP_GAP = 0.45;

export interface Layout {
  /** The area of the traces, without the labels and the time axis. */
  left: number;
  top: number;
  width: number;
  height: number;
  rowHeight: number;
  /** The index of the first trace in view. */
  first: number;
  rows: { trace: Trace; y: number }[];
}

export function layoutOf(size: Size, traces: readonly Trace[], firstRow: number): Layout {
  const left = clamp(7.2 * Math.max(0, ...traces.map(({ label }) => label.length)) + 22, 84, 150);
  const [top, height] = [24, Math.max(1, size.height - 24 - 24)];
  const count = Math.min(traces.length, Math.max(1, Math.floor(height / LOWEST_ROW)));
  const first = clamp(firstRow, 0, traces.length - count);
  const shown = traces.slice(first, first + count);
  let place = 0;
  const places = shown.map(
    ({ group }, index) => (place += index === 0 ? 0.6 : 1 + (group === shown[index - 1]?.group ? 0 : GROUP_GAP)),
  );
  const rowHeight = height / (place + 0.6);
  const rows = shown.map((trace, index) => ({ trace, y: top + (places[index] ?? 0) * rowHeight }));
  return { left, top, width: Math.max(1, size.width - left), height, rowHeight, first, rows };
}

/** The channels between which a trace lies. A mean that it is referred to is not among them. */
export function electrodesOf({ channel, reference }: Trace): number[] {
  return typeof reference === "object" && "channel" in reference ? [channel, reference.channel] : [channel];
}

export function rowAt({ rows }: Layout, y: number): Layout["rows"][number] | undefined {
  return rows.toSorted((a, b) => Math.abs(a.y - y) - Math.abs(b.y - y))[0];
}
