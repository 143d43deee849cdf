/** A figure's picture, drawn by a worker, with the readout and the cursors that lie over it. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import type { Drawn, Figure, Presented, View } from "rolandic/internal";
import { report } from "../state/notices.ts";
import { IconButton } from "../ui/controls.tsx";
import { clamp } from "../ui/format.ts";
import { latest } from "../ui/latest.ts";
import { pointerAt } from "../ui/size.ts";
import type { Display } from "./display.ts";
import { pixelOf, valueAt } from "./frame.ts";
import { Gestures } from "./gestures.ts";
import { ARROWS, Grip, Rule } from "./Grip.tsx";
import { isWhole, WHOLE, ZOOM_STEP } from "./zoom.ts";

interface Props {
  result: Presented;
  index: number;
  figure: Figure;
  view: View;
  scale: number;
  display: Display;
  fillsWindow: boolean;
  onMove: (key: string, value: number) => void;
  /** Hears the value on the x axis that a click chose. */
  onPick: (value: number) => void;
}

/** How far an arrow key moves the readout, in pixels, without Shift and with it. */
const READING_STEPS = [3, 24] as const;

function ZoomButtons({ gestures, title }: { gestures: Gestures; title: string }): VNode {
  const isZoomed = !isWhole(gestures.zoom.value);
  const magnify = (factor: number): void => gestures.magnify({ x: factor, y: 1 });
  return (
    <div class={isZoomed ? "zooming zoomed" : "zooming"}>
      {isZoomed && (
        <>
          <IconButton icon="undo" label={`Show all of ${title}`} onClick={() => (gestures.zoom.value = WHOLE)} />
          <IconButton icon="minus" label={`Zoom out of ${title}`} onClick={() => magnify(1 / ZOOM_STEP)} />
        </>
      )}
      <IconButton icon="plus" label={`Zoom into ${title}`} onClick={() => magnify(ZOOM_STEP)} />
    </div>
  );
}

export function Plot({ result, index, figure, view, scale, display, fillsWindow, onMove, onPick }: Props): VNode {
  const zoom = display.zoomOf(figure);
  const gestures = useMemo(() => new Gestures(zoom), [zoom]);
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
  useEffect(() => {
    if (view.width > 0 && view.height > 0) draw([result, view, scale]);
    // After a zoom, other values lie under the pointer.
    if (pointer.value) read([result, view, pointer.value.x, pointer.value.y]);
  }, [result, JSON.stringify(view), scale]);

  const { frame, handles } = drawn.value;
  gestures.stage = {
    ...(frame ?? { left: 0, top: 0, right: view.width, bottom: view.height }),
    isChart: frame !== null,
  };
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
  /** Whether the key moved the readout. At the edge of a chart it does not, and pans instead. */
  const stepReadout = ({ key, shiftKey }: KeyboardEvent): boolean => {
    const direction = ARROWS[key];
    if (!direction || !frame) return false;
    const from = pointer.value?.x ?? (frame.left + frame.right) / 2;
    const x = clamp(from + direction * READING_STEPS[shiftKey ? 1 : 0], frame.left, frame.right);
    point({ x });
    return x !== from;
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Enter") keep();
    if (event.key === "Escape") display.kept.value = undefined;
    const reading = pointer.value && { x: pointer.value.x, y: pointer.value.y ?? view.height / 2 };
    if (stepReadout(event) || gestures.key(event, reading)) event.preventDefault();
  };
  const [pointed, kept] = figure.moves_cursor ? [display.pointed.value, display.kept.value] : [];
  const reads = frame ? ` The arrow keys read its values${figure.pick ? ", and Enter chooses one" : ""}.` : "";
  const isMovable = fillsWindow || !isWhole(zoom.value);
  return (
    <>
      <div
        class={["plot", takesClicks && "picks", isMovable && "movable"].filter(Boolean).join(" ")}
        role="group"
        aria-label={`${figure.title}.${reads} Plus and minus zoom.`}
        tabindex={0}
        onPointerDown={(event) => {
          gestures.press(event);
          point(pointerAt(event));
        }}
        onPointerMove={(event) => {
          gestures.move(event);
          point(pointerAt(event));
        }}
        onPointerUp={(event) => gestures.release(event)}
        onPointerCancel={(event) => gestures.release(event)}
        // A finger leaves as soon as it is lifted, and what it read should stay.
        onPointerLeave={(event) => event.pointerType !== "touch" && point()}
        onWheel={(event) => gestures.wheel(event, fillsWindow)}
        onBlur={() => point()}
        onClick={(event) => gestures.hasMoved || keep(pointerAt(event).x)}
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
      <ZoomButtons gestures={gestures} title={figure.title} />
    </>
  );
}
