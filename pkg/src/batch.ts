/** One analysis of many recordings, on every core. */

import type { Finding } from "../generated/types.ts";
import type { RolandicError } from "./error.ts";
import { hashed } from "./hashes.ts";
import { configure, type FileInput, hold, type Settings } from "./inputs.ts";
import { pool } from "./lane.ts";
import { sourceOf, withNamed } from "./recording.ts";

/** Each recording is its files, the main one first. One that fails is told to `onResult`, and the others go on. */
export async function examineEach(
  kind: string,
  recordings: readonly (readonly FileInput[])[],
  settings: Settings,
  onResult: (index: number, result: Finding | RolandicError) => void,
  signal?: AbortSignal,
): Promise<void> {
  const named = await configure(settings);
  const waiting = [...recordings.entries()];
  const work = pool.map(async (lane) => {
    for (let next = waiting.shift(); next && !signal?.aborted; next = waiting.shift()) {
      const files = withNamed(await Promise.all(next[1].map(hold)), named.files);
      const result = await lane
        .call(
          "examine",
          [kind, sourceOf({ files, settings: {} }), sourceOf({ files, settings: named.settings })],
          files,
          { signal },
        )
        .then(async (finding) => ({ ...finding, outcome: await hashed(finding.outcome, files, lane, { signal }) }))
        .catch((problem: RolandicError) => problem);
      files.forEach(({ id }) => lane.forget(id));
      if (!signal?.aborted) onResult(next[0], result);
    }
  });
  await Promise.all(work);
}
