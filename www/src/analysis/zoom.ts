/** The part of a figure that is in view. All places are shares of a width or a height, from the left and the top. */

import type { Zoom } from "rolandic/internal";
import { clamp } from "../ui/format.ts";

export interface Point {
  x: number;
  y: number;
}

export const WHOLE: Zoom = { left: 0, right: 1, top: 0, bottom: 1 };
export const MIDDLE: Point = { x: 0.5, y: 0.5 };
/** By how much one press of a key or a button magnifies. */
export const ZOOM_STEP = 1.5;
/** An axis may span hours and be read in seconds. A picture has no finer detail to show. */
const MOST_MAGNIFIED = { chart: 1000, picture: 8 };

export function isWhole({ left, right, top, bottom }: Zoom): boolean {
  return right - left > 0.999 && bottom - top > 0.999;
}

/** The ends of a stretch of this length that begins at `start`, moved to lie within the figure. */
function within(start: number, length: number): [number, number] {
  const first = clamp(start, 0, 1 - length);
  return [first, first + length];
}

function magnifiedAxis(first: number, last: number, factor: number, anchor: number, most: number): [number, number] {
  const length = clamp((last - first) / factor, 1 / most, 1);
  return within(first + anchor * (last - first - length), length);
}

/** What lies at `anchor`, a place in the view, stays there. A picture keeps its shape, and takes the factor of x. */
export function magnified(zoom: Zoom, factor: Point, anchor: Point, isChart: boolean): Zoom {
  const most = isChart ? MOST_MAGNIFIED.chart : MOST_MAGNIFIED.picture;
  const [left, right] = magnifiedAxis(zoom.left, zoom.right, factor.x, anchor.x, most);
  const [top, bottom] = magnifiedAxis(zoom.top, zoom.bottom, isChart ? factor.y : factor.x, anchor.y, most);
  return { left, right, top, bottom };
}

/** Moves the view by shares of its own size. */
export function panned(zoom: Zoom, by: Point): Zoom {
  const width = zoom.right - zoom.left;
  const height = zoom.bottom - zoom.top;
  const [left, right] = within(zoom.left + by.x * width, width);
  const [top, bottom] = within(zoom.top + by.y * height, height);
  return { left, right, top, bottom };
}
