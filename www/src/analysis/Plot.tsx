/** A figure's picture, drawn by a worker, with the readout and the cursors that lie over it. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import type { Drawn, Figure, Frame, Handle, Presented, View } from "rolandic/internal";
import { report } from "../state/notices.ts";
import { clamp } from "../ui/format.ts";
import { latest } from "../ui/latest.ts";
import { pointerAt } from "../ui/size.ts";
import type { Display } from "./display.ts";

interface Props {
  result: Presented;
  index: number;
  figure: Figure;
  view: View;
  scale: number;
  display: Display;
  onMove: (key: string, value: number) => void;
  /** Hears the value on the x axis that a click chose. */
  onPick: (value: number) => void;
}

const ARROWS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowRight: 1 };

function valueAt({ left, right, x_left, x_right }: Frame, x: number): number {
  return x_left + ((clamp(x, left, right) - left) / (right - left)) * (x_right - x_left);
}

function pixelOf({ left, right, x_left, x_right }: Frame, value: number): number {
  return left + ((value - x_left) / (x_right - x_left)) * (right - left);
}

function Rule({ frame, x, kind }: { frame: Frame; x: number; kind: string }): VNode | null {
  if (x < frame.left || x > frame.right) return null;
  return (
    <div
      class={`rule ${kind}`}
      style={{ left: `${x}px`, top: `${frame.top}px`, height: `${frame.bottom - frame.top}px` }}
    />
  );
}

/** A peak that can be dragged, or stepped with the arrow keys. */
function Grip({ handle, frame, onMove }: { handle: Handle; frame: Frame; onMove: Props["onMove"] }): VNode {
  const dragged = useSignal<number | undefined>(undefined);
  const place = (event: PointerEvent): number =>
    clamp(pointerAt(event, (event.currentTarget as Element).parentElement ?? undefined).x, frame.left, frame.right);
  return (
    <>
      {dragged.value !== undefined && <Rule frame={frame} x={dragged.value} kind="kept" />}
      <div
        class="grip"
        role="slider"
        tabindex={0}
        aria-label={`Cursor ${handle.key}`}
        aria-valuemin={frame.x_left}
        aria-valuemax={frame.x_right}
        aria-valuenow={handle.value}
        aria-valuetext={handle.label}
        style={{ left: `${dragged.value ?? handle.x}px`, top: `${handle.y}px` }}
        onPointerDown={(event) => {
          event.currentTarget.setPointerCapture(event.pointerId);
          dragged.value = handle.x;
        }}
        onPointerMove={(event) => dragged.value !== undefined && (dragged.value = place(event))}
        onPointerCancel={() => (dragged.value = undefined)}
        onPointerUp={() => {
          if (dragged.value !== undefined && dragged.value !== handle.x)
            onMove(handle.key, valueAt(frame, dragged.value));
          dragged.value = undefined;
        }}
        onClick={(event) => event.stopPropagation()}
        onKeyDown={(event) => {
          const direction = ARROWS[event.key];
          if (!direction) return;
          event.stopPropagation();
          onMove(handle.key, clamp(handle.value + direction * handle.step, frame.x_left, frame.x_right));
        }}
      />
    </>
  );
}

export function Plot({ result, index, figure, view, scale, display, onMove, onPick }: Props): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const drawn = useSignal<Drawn>({ frame: null, handles: [] });
  const pointer = useSignal<{ x: number; y?: number } | undefined>(undefined);
  const readout = useSignal<string | undefined>(undefined);
  const [draw, read] = useMemo(() => {
    const draw = latest(async ([result, view, scale]: [Presented, View, number]) => {
      const { image, ...places } = await result.draw(index, view, scale);
      if (canvas.current)
        Object.assign(canvas.current, { width: image.width, height: image.height })
          .getContext("2d")
          ?.drawImage(image, 0, 0);
      image.close();
      drawn.value = places;
    }, report);
    const read = latest(async ([result, view, x, y]: [Presented, View, number, number?]) => {
      readout.value = await result.readout(index, view, x, y);
    }, report);
    return [draw, read] as const;
  }, [index]);
  useEffect(() => void (view.width > 0 && draw([result, view, scale])), [result, JSON.stringify(view), scale]);

  const { frame, handles } = drawn.value;
  const point = (at?: { x: number; y?: number }): void => {
    pointer.value = at;
    if (at) read([result, view, at.x, at.y]);
    if (figure.moves_cursor) display.pointed.value = at && frame ? valueAt(frame, at.x) : undefined;
  };
  const takesClicks = figure.pick !== null || figure.opens_traces !== undefined;
  const keep = (x = pointer.value?.x): void => {
    if (figure.moves_cursor) display.kept.value = display.pointed.value;
    if (takesClicks && frame && x !== undefined && x >= frame.left && x <= frame.right) onPick(valueAt(frame, x));
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const direction = ARROWS[event.key];
    if (event.key === "Enter") keep();
    if (event.key === "Escape") display.kept.value = undefined;
    if (!direction || !frame) return;
    const x = (pointer.value?.x ?? (frame.left + frame.right) / 2) + direction * (event.shiftKey ? 24 : 3);
    point({ x: clamp(x, frame.left, frame.right) });
  };
  const [pointed, kept] = figure.moves_cursor ? [display.pointed.value, display.kept.value] : [];
  return (
    <div
      class={takesClicks ? "plot picks" : "plot"}
      role="group"
      aria-label={`${figure.title}. The arrow keys read its values${figure.pick ? ", and Enter chooses one" : ""}.`}
      tabindex={frame ? 0 : undefined}
      onPointerMove={(event) => point(pointerAt(event))}
      onPointerLeave={() => point()}
      onBlur={() => point()}
      onClick={(event) => keep(pointerAt(event).x)}
      onKeyDown={onKeyDown}
    >
      <canvas ref={canvas} />
      {frame && kept !== undefined && <Rule frame={frame} x={pixelOf(frame, kept)} kind="kept" />}
      {frame && (
        <Rule
          frame={frame}
          x={pointed === undefined ? (pointer.value?.x ?? -1) : pixelOf(frame, pointed)}
          kind="pointed"
        />
      )}
      {frame && handles.map((handle) => <Grip key={handle.key} handle={handle} frame={frame} onMove={onMove} />)}
      <output class="readout">{pointer.value && readout.value}</output>
    </div>
  );
}
