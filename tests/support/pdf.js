/** Measuring what a PDF of Chromium's draws, as a ruler on the printed sheet would. */

import { inflateSync } from "node:zlib";

const MM_PER_POINT = 25.4 / 72;

/** The width and height of each sheet, in mm. */
export function sheets(pdf) {
  const boxes = pdf.toString("latin1").matchAll(/\/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]/g);
  return [...boxes].map(([, width, height]) => [width * MM_PER_POINT, height * MM_PER_POINT]);
}

/** Each line that is stroked: its number of points, and its width and height in mm. The sheet must turn nothing. */
export function strokes(pdf) {
  const streams = pdf.toString("latin1").matchAll(/\/FlateDecode[^>]*>>\s*stream\n(.*?)\nendstream/gs);
  const text = [...streams].map(([, bytes]) => inflateSync(Buffer.from(bytes, "latin1")).toString("latin1")).join("\n");
  const found = [];
  const scales = [[MM_PER_POINT, MM_PER_POINT]];
  let points = [];
  for (const line of text.split("\n")) {
    const words = line.trim().split(" ");
    const operator = words.pop();
    const [across, down] = scales.at(-1);
    if (operator === "q") scales.push([across, down]);
    if (operator === "Q" && scales.length > 1) scales.pop();
    if (operator === "cm") scales[scales.length - 1] = [across * words[0], down * words[3]];
    if (operator === "m" || operator === "l") points.push([across * words[0], down * words[1]]);
    if (operator === "S") {
      const extent = (axis) => Math.max(...points.map((at) => at[axis])) - Math.min(...points.map((at) => at[axis]));
      found.push({ points: points.length, width: extent(0), height: extent(1) });
    }
    if (["S", "f", "n"].includes(operator)) points = [];
  }
  return found;
}
