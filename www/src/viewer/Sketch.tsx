/** A figure of a closer look, which a worker draws, and the key numbers that go with it. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import type { Card, Drawing, View } from "rolandic/internal";
import { report } from "../state/notices.ts";
import { dark } from "../state/preferences.ts";
import { latest } from "../ui/latest.ts";
import { pointerAt, useSize } from "../ui/size.ts";

function Numbers({ cards }: { cards: readonly Card[] }): VNode | null {
  if (cards.length === 0) return null;
  return (
    <dl>
      {cards.flatMap(({ label, value, unit, note }) => [
        <dt>{label}</dt>,
        <dd data-number={label}>
          <b>{value}</b> {unit} <small>{note}</small>
        </dd>,
      ])}
    </dl>
  );
}

interface Props {
  drawing: Drawing;
  index: number;
  negativeUp: boolean;
}

export function Sketch({ drawing, index, negativeUp }: Props): VNode {
  const stage = useRef<HTMLElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const readout = useSignal<string | undefined>(undefined);
  const { width, scale } = useSize(stage).value;
  const { title = "", caption = "", notice = null, height = 0 } = drawing.figures[index] ?? {};
  const view: View = { width, height, dark: dark.value, negative_up: negativeUp };
  const draw = useMemo(() => {
    return latest(async ([drawing, view, scale]: [Drawing, View, number]) => {
      const { image } = await drawing.draw(index, view, scale);
      if (canvas.current) {
        Object.assign(canvas.current, { width: image.width, height: image.height });
        canvas.current.getContext("2d")?.drawImage(image, 0, 0);
      }
      image.close();
    }, report);
  }, [index]);
  const read = useMemo(() => {
    return latest(async (wanted?: [Drawing, View, { x: number; y: number }]) => {
      readout.value = wanted && (await wanted[0].readout(index, wanted[1], wanted[2].x, wanted[2].y));
    }, report);
  }, [index]);
  useEffect(() => {
    if (width > 0 && notice === null) draw([drawing, view, scale]);
  }, [drawing, JSON.stringify(view), scale]);
  return (
    <figure ref={stage} class="sketch" aria-label={title}>
      <h3>{title}</h3>
      {notice === null ? (
        <canvas
          ref={canvas}
          style={{ height: `${height}px` }}
          onPointerMove={(event) => read([drawing, view, pointerAt(event)])}
          onPointerLeave={() => read(undefined)}
        />
      ) : (
        <p class="hint">{notice}</p>
      )}
      {readout.value && <output>{readout.value}</output>}
      {index === 0 && <Numbers cards={drawing.cards} />}
      {caption && <figcaption>{caption}</figcaption>}
    </figure>
  );
}
