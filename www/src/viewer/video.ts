/** Videos that are dropped on the page. */

import type { Doc } from "../state/doc.ts";
import { stem } from "../ui/download.ts";

export function isVideo({ name, type }: File): boolean {
  return type.startsWith("video/") || /\.(webm|mp4|m4v|mov|mkv|avi|ogv|wmv)$/i.test(name);
}

/** It goes to the recording of its own name, and otherwise to the first of `docs`. */
export function attachVideo(docs: readonly Doc[], content: File): void {
  const doc = docs.find(({ summary }) => stem(summary.name) === stem(content.name)) ?? docs[0];
  if (!doc) throw new Error(`${content.name} is a video. Open its recording first, and then drop the video again.`);
  doc.video.value = { content, offset_s: 0 };
}
