/** The profile's tables of normal limits, as the files that an analysis takes. */

import { profile } from "./profile.ts";

/** The same table stays the same file, so that a change elsewhere in the profile starts no analysis. */
const files = new Map<string, { text: string; file: File }>();

export function laboratoryLimits(kind: string): File | undefined {
  const table = profile.value.limits.find(({ analysis }) => analysis === kind);
  if (!table) return undefined;
  const known = files.get(kind);
  if (known?.text === table.text && known.file.name === table.name) return known.file;
  const file = new File([table.text], table.name);
  files.set(kind, { text: table.text, file });
  return file;
}
