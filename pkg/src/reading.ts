/** What the viewer asks of a recording beyond its pages: closer looks, and trends. */

import type * as T from "../generated/types.ts";
import { nextId, type Settings } from "./inputs.ts";
import { forget, lanes, type WorkOptions } from "./lane.ts";
import { openingOf, type Recording, sourceOf, taskOf } from "./recording.ts";
import type { Picture } from "./worker/services.ts";

/** Figures and key numbers that belong to no analysis. Figures are named by their index. */
export interface Drawing extends T.Presentation {
  /** `scale` is the picture's pixels to each of the view's. */
  draw(figure: number, view: T.View, scale: number): Promise<Picture>;
  readout(figure: number, view: T.View, x: number, y?: number): Promise<string | undefined>;
  table(figure: number, view: T.View): Promise<string[][]>;
  close(): void;
}

export interface Reading {
  /** The frequency of the mains, if it is strong on this page. */
  mains(request: T.PageRequest): Promise<number | undefined>;
  spectrum(request: T.PageRequest): Promise<Drawing>;
  /** At the end of the request's time, without the channels at the indices `leftOut`. */
  map(request: T.PageRequest, leftOut: readonly number[]): Promise<Drawing>;
  average(request: T.AverageRequest, options?: WorkOptions): Promise<Drawing>;
  /** The steps of the trends within the `range_s` of `settings`. */
  strips(settings: Settings): Promise<(T.TrendColumn | null)[]>;
  /** The episodes that the analysis `discharges` finds with these settings. */
  timeline(settings: Settings): Promise<T.StripTimeline | null>;
}

function drawingOf(presentation: T.Presentation): Drawing {
  const id = nextId();
  const needs = [{ id, presentation }];
  return {
    ...presentation,
    draw: (...args) => lanes.view.call("draw", [id, ...args], needs),
    readout: (...args) => lanes.view.call("readout", [id, ...args], needs),
    table: (...args) => lanes.view.call("table", [id, ...args], needs),
    close: () => forget(id),
  };
}

export function readingOf(recording: Recording): Reading {
  const opening = openingOf(recording);
  const source = sourceOf(opening);
  const { files } = opening;
  return {
    mains: (request) => lanes.view.call("mains", [source, request], files),
    spectrum: (request) => lanes.view.call("spectrum", [source, request], files).then(drawingOf),
    map: (request, leftOut) => lanes.view.call("map", [source, request, leftOut], files).then(drawingOf),
    average: (request, options) => lanes.work.call("average", [source, request], files, options).then(drawingOf),
    // For these two, the worker that has already looked through the recording, for what has to be left out.
    strips: (settings) => lanes.scan.call("strips", [source, settings], files),
    async timeline(settings) {
      const { sources, request, needs } = await taskOf(recording, settings);
      return lanes.scan.call("timeline", [sources, request], needs);
    },
  };
}
