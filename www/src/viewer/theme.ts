/** The style sheet's colours, for the canvases. */

import { computed } from "@preact/signals";
import { dark } from "../state/preferences.ts";

const NAMES = ["paper", "text", "muted", "line", "grid", "accent", "left", "right", "event", "bad", "caution"] as const;

export type Theme = Record<(typeof NAMES)[number], string> & { font: string };

export const theme = computed(() => {
  document.documentElement.dataset.theme = dark.value ? "dark" : "light";
  const style = getComputedStyle(document.documentElement);
  const colours = Object.fromEntries(NAMES.map((name) => [name, style.getPropertyValue(`--${name}`)]));
  return { ...colours, font: `12px ${style.fontFamily}` } as Theme;
});

/** Fills a rectangle in a see-through colour. */
export function wash(
  context: CanvasRenderingContext2D,
  colour: string,
  opacity: number,
  ...box: [number, number, number, number]
): void {
  Object.assign(context, { fillStyle: colour, globalAlpha: opacity }).fillRect(...box);
  context.globalAlpha = 1;
}
