/** The recordings that the browser keeps, and opening them as any file. */

import { signal } from "@preact/signals";
import { Doc } from "../state/doc.ts";
import { opening } from "../state/opening.ts";
import { show } from "../state/workspace.ts";
import { joined, putLabel, type TakeLabel, takeLabels, videoOf } from "./takes.ts";

export const takes = signal<readonly TakeLabel[]>([]);
export const SIMULATED = { simulated: true, credit: "It comes from a simulated recorder." };

export function listTakes(): Promise<unknown> {
  // Where the browser has no storage there is nothing to list, and recording says so.
  return takeLabels().then(
    (found) => (takes.value = found),
    () => undefined,
  );
}

/** `unsaved` holds the ends of the take and of its video that the storage refused. */
export function openTake(label: TakeLabel, unsaved: readonly Blob[] = []): Promise<void> {
  const whole = async (owner: string, end: Blob = new Blob()): Promise<Blob> => new Blob([await joined(owner), end]);
  return opening(async () => {
    if (label.format > 1) throw new Error(`${label.name} was recorded by a newer Rolandic. Open it there.`);
    const doc = await Doc.open([new File([await whole(label.id, unsaved[0])], label.name)], {
      origin: label.simulated ? SIMULATED : undefined,
    });
    if (label.video_s !== undefined)
      doc.video.value = { content: await whole(videoOf(label.id), unsaved[1]), offset_s: label.video_s };
    show([doc]);
    // In full storage it stays marked as unfinished, which is true of what is stored.
    await putLabel({ ...label, finished: true }).then(listTakes, () => undefined);
  });
}
