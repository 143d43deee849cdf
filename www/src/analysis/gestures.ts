/** Zooming and panning a figure with a mouse, fingers or keys. */

import type { Signal } from "@preact/signals";
import type { Zoom } from "rolandic/internal";
import { clamp } from "../ui/format.ts";
import { pointerAt } from "../ui/size.ts";
import { isWhole, magnified, MIDDLE, panned, type Point, WHOLE, ZOOM_STEP } from "./zoom.ts";

/** The part of the element that zooms, in pixels. */
export interface Stage {
  left: number;
  top: number;
  right: number;
  bottom: number;
  isChart: boolean;
}

/** A pointer that has moved less, in pixels, is clicking. */
const CLICK_SLACK = 5;
/** Two fingers that are closer along an axis, in pixels, say nothing about its scale. */
const LEAST_SPREAD = 40;
/** The wheel's travel, in pixels, that doubles the scale; and the most that one event counts for. */
const WHEEL_DOUBLING = 100;
const MOST_WHEEL = 50;
const WHEEL_LINE = 16;
/** How far an arrow key pans, as a share of the view. */
const PAN_STEP = 0.15;

const PANNING_KEYS: Readonly<Record<string, Point>> = {
  ArrowLeft: { x: -PAN_STEP, y: 0 },
  ArrowRight: { x: PAN_STEP, y: 0 },
  ArrowUp: { x: 0, y: -PAN_STEP },
  ArrowDown: { x: 0, y: PAN_STEP },
};
const ZOOMING_KEYS: Readonly<Record<string, Point>> = {
  "+": { x: ZOOM_STEP, y: 1 },
  "=": { x: ZOOM_STEP, y: 1 },
  "-": { x: 1 / ZOOM_STEP, y: 1 },
  PageUp: { x: 1, y: ZOOM_STEP },
  PageDown: { x: 1, y: 1 / ZOOM_STEP },
};

function growth(before: number, after: number): number {
  return Math.min(Math.abs(before), Math.abs(after)) < LEAST_SPREAD ? 1 : Math.abs(after / before);
}

export class Gestures {
  stage: Stage = { left: 0, top: 0, right: 1, bottom: 1, isChart: false };
  /** Whether the latest press moved the figure, and so was no click. */
  hasMoved = false;
  readonly #pointers = new Map<number, Point>();

  constructor(readonly zoom: Signal<Zoom>) {}

  magnify(factor: Point, anchor = MIDDLE): void {
    this.zoom.value = magnified(this.zoom.value, factor, anchor, this.stage.isChart);
  }

  /** A chart's curves lie around the middle of their axis, and would leave the view if it grew around the pointer. */
  #anchorAt({ x, y }: Point): Point {
    const { left, top, right, bottom, isChart } = this.stage;
    return {
      x: clamp((x - left) / (right - left), 0, 1),
      y: isChart ? MIDDLE.y : clamp((y - top) / (bottom - top), 0, 1),
    };
  }

  /** The figure follows the pointer, so the view moves against it. */
  #drag(x: number, y: number): void {
    const { left, top, right, bottom } = this.stage;
    this.zoom.value = panned(this.zoom.value, { x: -x / (right - left), y: -y / (bottom - top) });
  }

  #pinch(from: Point, to: Point, other: Point): void {
    const apart = (finger: Point): number => Math.hypot(finger.x - other.x, finger.y - other.y);
    const factor = this.stage.isChart
      ? { x: growth(from.x - other.x, to.x - other.x), y: growth(from.y - other.y, to.y - other.y) }
      : { x: growth(apart(from), apart(to)), y: 1 };
    this.magnify(factor, this.#anchorAt(other));
  }

  press(event: PointerEvent): void {
    if (event.button !== 0) return;
    if (event.isPrimary) this.#pointers.clear();
    this.hasMoved = this.#pointers.size > 0;
    this.#pointers.set(event.pointerId, pointerAt(event));
  }

  move(event: PointerEvent): void {
    const from = this.#pointers.get(event.pointerId);
    if (!from) return;
    if (event.buttons === 0) return this.release(event);
    const to = pointerAt(event);
    const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
    const isSlight = !this.hasMoved && Math.hypot(to.x - from.x, to.y - from.y) < CLICK_SLACK;
    if (!other && (isSlight || isWhole(this.zoom.value))) return;

    this.hasMoved = true;
    (event.currentTarget as Element).setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, to);
    if (other) this.#pinch(from, to, other);
    else this.#drag(to.x - from.x, to.y - from.y);
  }

  release(event: PointerEvent): void {
    this.#pointers.delete(event.pointerId);
  }

  /** The plain wheel scrolls the page, unless the figure fills it. A pinch on a touchpad arrives with Ctrl. */
  wheel(event: WheelEvent, fillsWindow: boolean): void {
    if (!fillsWindow && !event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    // With Shift, some systems turn the wheel sideways.
    const travel = (event.deltaY || (event.shiftKey ? event.deltaX : 0)) * (event.deltaMode === 0 ? 1 : WHEEL_LINE);
    const factor = 2 ** (-clamp(travel, -MOST_WHEEL, MOST_WHEEL) / WHEEL_DOUBLING);
    const isUpright = event.shiftKey && this.stage.isChart;
    this.magnify(isUpright ? { x: 1, y: factor } : { x: factor, y: 1 }, this.#anchorAt(pointerAt(event)));
  }

  /** Whether the key was one of its own. `at` is where the figure is being read. */
  key({ key, ctrlKey, metaKey, altKey }: KeyboardEvent, at?: Point): boolean {
    if (ctrlKey || metaKey || altKey) return false;
    const factor = ZOOMING_KEYS[key];
    const step = PANNING_KEYS[key];
    if (factor && (factor.y === 1 || this.stage.isChart)) this.magnify(factor, at && this.#anchorAt(at));
    else if (step && !isWhole(this.zoom.value)) this.zoom.value = panned(this.zoom.value, step);
    else if (key === "0") this.zoom.value = WHOLE;
    else return false;
    return true;
  }
}
