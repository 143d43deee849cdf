/** Runs within the built page, on the same package that the page uses. */

import { open } from "rolandic";
import { kernel, present, tracesOf } from "rolandic/internal";

/** The bytes of the header of `open`'s file, and of its first page. */
const FIRST_PAGE_BYTES = 256 * 65 + 10 * 128_000;

/**
 * The peer of `open`: the browser's own read of the same bytes.
 * @param {File} file
 * @returns {Promise<{ seconds: number, answer: number[] }>}
 */
export async function bareRead(file) {
  const fresh = new File([file], file.name);
  const began = performance.now();
  await fresh.slice(0, FIRST_PAGE_BYTES).arrayBuffer();
  return { seconds: (performance.now() - began) / 1000, answer: [] };
}

/**
 * An analysis is timed until the screen has its result, and `hashed_s` until the file's hash is known too.
 * @param {File} file
 * @param {Omit<import("./tasks.js").Task, "agree">} task
 * @returns {Promise<{ seconds: number, hashed_s?: number, answer: number[] }>}
 */
export async function once(file, { task, kind = task, size = 0, settings, measures = [], channel }) {
  const values = file.name.endsWith(".f64") ? new Float64Array(await file.arrayBuffer()) : undefined;
  // A new File is unknown to the workers, so nothing of an earlier run is reused.
  const fresh = new File([file], file.name);
  const began = performance.now();
  const timed = (/** @type {() => number[]} */ answer) => ({
    seconds: (performance.now() - began) / 1000,
    answer: answer(),
  });
  if (values) {
    const answer = await kernel(task, values, size);
    return timed(() => [...answer]);
  }
  const recording = await open(fresh);
  try {
    if (settings) {
      const shown = await present(kind, [recording], settings, {});
      const named = (/** @type {string} */ name) =>
        shown.outcome.measures.filter((row) => row.name === name && row.channel === channel);
      const result = timed(() => measures.flatMap(named).map(({ value }) => value));
      await shown.hashed;
      shown.close();
      return { ...result, hashed_s: (performance.now() - began) / 1000 };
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
