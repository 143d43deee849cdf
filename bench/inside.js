/** Runs within the built page, on the same package that the page uses. */

import { analyze, open } from "rolandic";
import { initSync, kernel } from "rolandic/core";
import { compiledCore, tracesOf } from "rolandic/internal";

/**
 * @param {File} file
 * @param {Omit<import("./tasks.js").Task, "agree">} task
 * @returns {Promise<{ seconds: number, answer: number[], megabytes: number }>}
 */
export async function once(file, { task, size = 0, settings, measures = [] }) {
  const { memory } = initSync({ module: await compiledCore() });
  const values = file.name.endsWith(".f64") ? new Float64Array(await file.arrayBuffer()) : undefined;
  // A new File is unknown to the workers, so nothing of an earlier run is reused.
  const fresh = new File([file], file.name);
  const began = performance.now();
  const timed = (/** @type {() => number[]} */ answer) => ({
    seconds: (performance.now() - began) / 1000,
    answer: answer(),
    megabytes: values ? memory.buffer.byteLength / 1e6 : 0,
  });
  if (values) {
    const answer = kernel(task, values, size);
    return timed(() => [...answer]);
  }
  const recording = await open(fresh);
  try {
    if (settings) {
      const outcome = await analyze(task, recording, settings);
      return timed(() =>
        measures
          .flatMap((name) =>
            outcome.measures.filter((row) => row.name === name && ["E1", "right"].includes(row.channel ?? "")),
          )
          .map(({ value }) => value),
      );
    }
    const view = tracesOf(recording);
    const filters = { preset: null, high_pass_hz: null, low_pass_hz: null, notch_hz: null };
    const { traces } = await view.montage("recorded");
    const { lines, points } = await view.page({
      start_s: 0,
      end_s: (size - 1) / 1000,
      columns: 1000,
      traces,
      filters,
      own_filters: [],
      bad: [],
    });
    return timed(() =>
      lines.map(({ end }, at) =>
        Math.max(
          ...points
            .subarray(lines[at - 1]?.end ?? 0, end)
            .filter((value, place) => place % 2 === 1 && !Number.isNaN(value)),
        ),
      ),
    );
  } finally {
    recording.close();
  }
}
