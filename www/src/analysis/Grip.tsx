/** What lies over a chart: upright rules, and the peaks that can be moved. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { Frame, Handle } from "rolandic/internal";
import { clamp } from "../ui/format.ts";
import { pointerAt } from "../ui/size.ts";
import { pixelOf, valueAt } from "./frame.ts";

export const ARROWS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowRight: 1 };
/** How far an extremum draws a dragged peak to it, in pixels. Beyond that, a shoulder can be marked. */
const SNAP_REACH = 16;
/** A press that moves less, in pixels, leaves the peak where it is. */
const LEAST_DRAG = 3;

export function Rule({ frame, x, kind }: { frame: Frame; x: number; kind: string }): VNode | null {
  if (x < frame.left || x > frame.right) return null;
  return (
    <div
      class={`rule ${kind}`}
      style={{ left: `${x}px`, top: `${frame.top}px`, height: `${frame.bottom - frame.top}px` }}
    />
  );
}

/** The most pronounced extremum within reach of the pixel `x`, or else the value there. */
function snapped({ extrema }: Handle, frame: Frame, x: number): number {
  return extrema.find((value) => Math.abs(pixelOf(frame, value) - x) <= SNAP_REACH) ?? valueAt(frame, x);
}

function nextExtremum({ extrema, value, step }: Handle, direction: number): number {
  const ahead = extrema.filter((other) => direction * (other - value) > step / 2);
  return ahead.toSorted((a, b) => direction * (a - b))[0] ?? value;
}

interface Props {
  handle: Handle;
  frame: Frame;
  onMove: (key: string, value: number) => void;
}

/** Dragged, it snaps unless Alt is held. The arrow keys step by a sample, and with Shift to the next extremum. */
export function Grip({ handle, frame, onMove }: Props): VNode {
  const pressedAt = useSignal<number | undefined>(undefined);
  const dragged = useSignal<number | undefined>(undefined);
  const pixel = (event: PointerEvent): number =>
    pointerAt(event, (event.currentTarget as Element).parentElement ?? undefined).x;
  const drag = (event: PointerEvent): void => {
    if (pressedAt.value === undefined) return;
    const x = pixel(event);
    if (dragged.value === undefined && Math.abs(x - pressedAt.value) < LEAST_DRAG) return;
    dragged.value = event.altKey ? valueAt(frame, x) : snapped(handle, frame, x);
  };
  const end = (): void => {
    pressedAt.value = undefined;
    dragged.value = undefined;
  };
  const moveTo = (value: number): void => {
    if (Math.abs(value - handle.value) >= handle.step / 2) onMove(handle.key, value);
  };
  const x = dragged.value === undefined ? handle.x : pixelOf(frame, dragged.value);
  return (
    <>
      {dragged.value !== undefined && <Rule frame={frame} x={x} kind="kept" />}
      <div
        class="grip"
        role="slider"
        tabindex={0}
        aria-label={`Cursor ${handle.key}`}
        aria-valuemin={frame.x_left}
        aria-valuemax={frame.x_right}
        aria-valuenow={handle.value}
        aria-valuetext={handle.label}
        style={{ left: `${x}px`, top: `${handle.y}px` }}
        onPointerDown={(event) => {
          event.stopPropagation();
          event.currentTarget.setPointerCapture(event.pointerId);
          pressedAt.value = pixel(event);
        }}
        onPointerMove={drag}
        onPointerCancel={end}
        onPointerUp={() => {
          if (dragged.value !== undefined) moveTo(dragged.value);
          end();
        }}
        onClick={(event) => event.stopPropagation()}
        onKeyDown={(event) => {
          const direction = ARROWS[event.key];
          if (!direction) return;
          event.stopPropagation();
          const next = event.shiftKey ? nextExtremum(handle, direction) : handle.value + direction * handle.step;
          moveTo(clamp(next, frame.x_left, frame.x_right));
        }}
      />
    </>
  );
}
