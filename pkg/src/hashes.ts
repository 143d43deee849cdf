/** The files' SHA-256. An analysis leaves a stand-in for each, so that another worker can hash meanwhile. */

import type { Input, Outcome } from "../generated/types.ts";
import type { Held } from "./inputs.ts";
import { type Lane, lanes, type WorkOptions } from "./lane.ts";
import { standIn } from "./protocol.ts";

/** The progress that the core has reported when it comes to the hashes. */
const ANALYSED = 0.85;

const known = new WeakMap<Held, string>();
const unstoppable = new WeakMap<Held, Promise<string>>();

export async function hashOf(file: Held, lane: Lane, options?: WorkOptions): Promise<string> {
  // A call that cannot be stopped serves everyone who asks meanwhile.
  const hashing = known.get(file) ?? unstoppable.get(file) ?? lane.call("hash", [file.id], [file], options);
  if (typeof hashing !== "string" && !options?.signal) {
    unstoppable.set(file, hashing);
    hashing.catch(() => unstoppable.delete(file));
  }
  const hash = await hashing;
  known.set(file, hash);
  return hash;
}

/** With true hashes, and a file that was given twice named once. */
export async function hashed(
  outcome: Outcome,
  files: readonly Held[],
  lane: Lane,
  options: WorkOptions,
): Promise<Outcome> {
  const inputs: Input[] = [];
  for (const input of outcome.inputs) {
    const file = files.find(({ id }) => standIn(id) === input.sha256);
    const sha256 = file ? await hashOf(file, lane, options) : input.sha256;
    if (!inputs.some((other) => other.name === input.name && other.sha256 === sha256))
      inputs.push({ ...input, sha256 });
  }
  return { ...outcome, inputs };
}

/** With an empty hash for each file whose own is not known yet. */
export function unhashed(outcome: Outcome, files: readonly Held[]): Outcome {
  const inputs = outcome.inputs.map((input) => {
    const file = files.find(({ id }) => standIn(id) === input.sha256);
    return file ? { ...input, sha256: known.get(file) ?? "" } : input;
  });
  return { ...outcome, inputs };
}

/** Hashes each run's main file, and those named like it, while `analysis` runs. `files` are all that it may use. */
export async function whileHashing(
  analysis: Promise<Outcome>,
  runs: readonly (readonly Held[])[],
  files: readonly Held[],
  options: WorkOptions,
): Promise<Outcome> {
  const stem = (file?: Held): string | undefined => file?.name.replace(/\.[^.]*$/, "");
  // Hashing ends with this call, or when the caller stops it. Safari has AbortSignal.any only from 17.4.
  const ended = new AbortController();
  const { signal } = ended;
  options.signal?.addEventListener("abort", () => ended.abort(), { signal });
  if (options.signal?.aborted) ended.abort();
  const likely = runs.flatMap((run) => run.filter((file) => stem(file) === stem(run[0])));
  let tell: WorkOptions["onProgress"];
  const hashing = { signal, onProgress: (share: number) => tell?.(ANALYSED + (1 - ANALYSED) * share) };
  const early = new Map(
    likely.map((file) => [standIn(file.id), hashOf(file, lanes.hash, hashing).catch(() => undefined)]),
  );
  try {
    const outcome = await analysis;
    tell = options.onProgress;
    for (const { sha256 } of outcome.inputs) await early.get(sha256);
    return await hashed(outcome, files, lanes.hash, hashing);
  } finally {
    ended.abort();
  }
}
