/** Between a chart's pixels and the values on its x axis. */

import type { Frame } from "rolandic/internal";
import { clamp } from "../ui/format.ts";

export function valueAt({ left, right, x_left, x_right }: Frame, x: number): number {
  return x_left + ((clamp(x, left, right) - left) / (right - left)) * (x_right - x_left);
}

export function pixelOf({ left, right, x_left, x_right }: Frame, value: number): number {
  return left + ((value - x_left) / (x_right - x_left)) * (right - left);
}
