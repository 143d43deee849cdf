/** Draws the lines of a page of traces, on the page or in a worker. */

/** One trace's line. */
export interface Pen {
  /** Pairs of seconds and a value. A NaN lifts the pen. */
  points: Float32Array;
  /** The y of the value 0, and the pixels for each unit. */
  zero: number;
  perUnit: number;
  colour: string;
  opacity: number;
}

export interface Strokes {
  pens: Pen[];
  perSecond: number;
  /** Device pixels for each pixel. */
  scale: number;
}

/** Second 0 lies at `origin`. */
export function stroke(
  context: CanvasRenderingContext2D | OffscreenCanvasRenderingContext2D,
  { pens, perSecond, scale }: Strokes,
  origin: number,
): void {
  // A line of one device pixel takes the browser's fast path.
  context.lineWidth = 1 / scale;
  for (const { points, zero, perUnit, colour, opacity } of pens) {
    context.beginPath();
    for (let at = 0, down = false; at < points.length; at += 2) {
      const x = origin + (points[at] ?? 0) * perSecond;
      const y = zero + (points[at + 1] ?? NaN) * perUnit;
      if (down) context.lineTo(x, y);
      else context.moveTo(x, y);
      down = !Number.isNaN(y);
    }
    Object.assign(context, { strokeStyle: colour, globalAlpha: opacity }).stroke();
  }
  context.globalAlpha = 1;
}
