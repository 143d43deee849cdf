/** Writing a recording in another format. */

import type { Warning } from "../generated/types.ts";
import { RolandicError } from "./error.ts";
import type { Settings } from "./inputs.ts";
import { catalogue, write } from "./internal.ts";
import type { WorkOptions } from "./lane.ts";
import type { Recording } from "./recording.ts";

export interface Converted {
  /** Several for BrainVision. `open` takes them as they are. */
  files: { name: string; bytes: Uint8Array }[];
  /** What was repaired in reading, and what the format could not hold. */
  warnings: Warning[];
}

/**
 * Writes the format that the ending of `name` says: .edf, .bdf, .vhdr, .csv or .avr. `settings` are the writers', such as
 * `anonymize`, `channels` and `range_s`.
 */
export async function convert(
  recording: Recording,
  name: string,
  settings: Settings = {},
  options: WorkOptions = {},
): Promise<Converted> {
  // A misspelt "anonymize" must not pass in silence.
  const known = (await catalogue()).writerFields.map(({ key }) => key);
  const unknown = Object.keys(settings).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw new RolandicError(
      "unknown_setting",
      `There is no setting "${unknown}". The settings are ${known.join(", ")}.`,
    );
  const [written, lost] = await write(recording, name, settings, options);
  const files: Converted["files"] = [];
  for (const [name, content] of written) files.push({ name, bytes: new Uint8Array(await content.arrayBuffer()) });
  const { warnings } = await recording.info({ signal: options.signal });
  return { files, warnings: [...warnings, ...lost] };
}
