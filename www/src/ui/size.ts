import { type Signal, useSignal } from "@preact/signals";
import type { RefObject } from "preact";
import { useLayoutEffect } from "preact/hooks";

export interface Size {
  width: number;
  height: number;
  /** Device pixels to each CSS pixel. */
  scale: number;
}

/** A lesson is magnified as a whole. */
function zoomOf(element: Element | null): number {
  return element?.currentCSSZoom ?? 1;
}

/** Follows an element's size, and the screen's density. */
export function useSize(element: RefObject<HTMLElement | null>): Signal<Size> {
  const size = useSignal<Size>({ width: 0, height: 0, scale: 1 });
  useLayoutEffect(() => {
    const measure = (): void => {
      const next = {
        width: element.current?.clientWidth ?? 0,
        height: element.current?.clientHeight ?? 0,
        scale: devicePixelRatio * zoomOf(element.current),
      };
      if (JSON.stringify(next) !== JSON.stringify(size.peek())) size.value = next;
    };
    const observer = new ResizeObserver(measure);
    if (element.current) observer.observe(element.current);
    addEventListener("resize", measure);
    measure();
    return () => {
      observer.disconnect();
      removeEventListener("resize", measure);
    };
  }, []);
  return size;
}

/** The canvas's context, cleared and set to draw in CSS pixels. */
export function contextOf(
  canvas: HTMLCanvasElement | null,
  { width, height, scale }: Size,
): CanvasRenderingContext2D | undefined {
  const context = width > 0 && height > 0 ? canvas?.getContext("2d") : undefined;
  if (!canvas || !context) return undefined;
  const [columns, rows] = [Math.round(width * scale), Math.round(height * scale)];
  if (canvas.width !== columns || canvas.height !== rows) Object.assign(canvas, { width: columns, height: rows });
  context.setTransform(scale, 0, 0, scale, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}

/** Where the pointer is within the element that listens to it. */
export function pointerAt(event: MouseEvent, element = event.currentTarget as Element): { x: number; y: number } {
  const { left, top } = element.getBoundingClientRect();
  return { x: (event.clientX - left) / zoomOf(element), y: (event.clientY - top) / zoomOf(element) };
}
