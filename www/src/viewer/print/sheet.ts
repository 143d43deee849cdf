/** The page in view, laid out in millimetres on a sheet. */

import type { Trace, TracePage } from "rolandic/internal";
import type { TraceView } from "../view.ts";

/** The room on a sheet that lies on its side, in mm. */
export interface Room {
  width: number;
  height: number;
}

export const PAPERS = {
  a4: { name: "A4", width: 281, height: 193 },
  letter: { name: "Letter", width: 263, height: 199 },
};
export const REPORT_ROOM: Room = { width: 250, height: 165 };

/** For the traces' labels, for the lines above the traces, and for the time axis and the scale below, in mm. */
const MARGINS = { left: 26, top: 16, bottom: 13 };
/** Columns of points to each mm, which is finer than a line is thick. */
const COLUMNS_PER_MM = 10;
/** The first digits of the paper speeds that a ruler can follow. */
const ROUND_SPEEDS = [10, 7.5, 6, 5, 4, 3, 2.5, 2, 1.5, 1];

export interface Sheet extends Room {
  /** The area of the traces. */
  area: Room & { left: number; top: number };
  start_s: number;
  end_s: number;
  mmPerS: number;
  rows: { trace: Trace; y: number }[];
  page: TracePage;
}

/** The speed in view if the page fits at it, and otherwise the fastest round one at which it does. */
function speedFor(view: TraceView, width_mm: number): number {
  const fastest = width_mm / view.page_s.value;
  const chosen = view.speed.value;
  if (typeof chosen === "number" && chosen <= fastest) return chosen;
  const power = 10 ** Math.floor(Math.log10(fastest));
  return Number((power * (ROUND_SPEEDS.find((speed) => speed * power <= fastest) ?? 1)).toPrecision(2));
}

export async function sheetOf(view: TraceView, { width, height }: Room): Promise<Sheet> {
  const mmPerS = speedFor(view, width - MARGINS.left);
  const area = {
    left: MARGINS.left,
    top: MARGINS.top,
    width: mmPerS * view.page_s.value,
    height: height - MARGINS.top - MARGINS.bottom,
  };
  const onScreen = view.layout.value;
  const rows = onScreen.rows.map(({ trace, y }) => ({
    trace,
    y: area.top + ((y - onScreen.top) / onScreen.height) * area.height,
  }));
  const start_s = view.start_s.value;
  const end_s = view.end_s;
  const traces = rows.map(({ trace }) => trace);
  const request = { ...view.request(traces, start_s, end_s), columns: Math.ceil(COLUMNS_PER_MM * area.width) };
  return { width, height, area, start_s, end_s, mmPerS, rows, page: await view.doc.traces.page(request) };
}
