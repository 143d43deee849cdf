/** The recordings that the browser keeps, and opening them as any file. */

import { batch, signal } from "@preact/signals";
import { Doc } from "../state/doc.ts";
import { afterRecording, takesBeingMade, unlessRecording } from "../state/locks.ts";
import { opening } from "../state/opening.ts";
import { show } from "../state/workspace.ts";
import { discardTake, FORMAT, joined, putLabel, type TakeLabel, takeLabels, videoOf } from "./takes.ts";

export const takes = signal<readonly TakeLabel[]>([]);
/** The ids of those that a tab is recording. */
export const beingMade = signal<ReadonlySet<string>>(new Set());
export const SIMULATED = { simulated: true, credit: "It comes from a simulated recorder." };

const otherTabs = new BroadcastChannel("rolandic takes");
otherTabs.onmessage = () => void listTakes();

export async function listTakes(): Promise<void> {
  // A take that begins or ends while the labels are read is in one of the two answers, and never seems interrupted.
  const before = await takesBeingMade();
  // Where the browser has no storage there is nothing to list, and recording says so.
  const labels = await takeLabels().catch(() => []);
  const ids = new Set([...before, ...(await takesBeingMade())]);
  // A tab that crashes sends no word, but its lock is freed.
  for (const id of ids) if (!beingMade.value.has(id)) void afterRecording(id).then(listTakes);
  batch(() => {
    takes.value = labels;
    beingMade.value = ids;
  });
}

/** Lists them again, here and in the other tabs. */
export function takesChanged(): Promise<void> {
  otherTabs.postMessage(null);
  return listTakes();
}

/** For the tab that holds its lock. `unsaved` holds the ends of the take and of its video that the storage refused. */
export function openOwnTake(label: TakeLabel, unsaved: readonly Blob[] = []): Promise<void> {
  return opening(() => showTake(label, unsaved));
}

export function openTake(label: TakeLabel): Promise<void> {
  return opening(() => unlessRecording(label.id, () => showTake(label, [])));
}

export async function eraseTake({ id }: TakeLabel): Promise<void> {
  await unlessRecording(id, () => discardTake(id));
  await takesChanged();
}

async function showTake(label: TakeLabel, unsaved: readonly Blob[]): Promise<void> {
  const whole = async (owner: string, end: Blob = new Blob()): Promise<Blob> => new Blob([await joined(owner), end]);
  if (label.format > FORMAT) throw new Error(`${label.name} was recorded by a newer Rolandic. Open it there.`);
  const doc = await Doc.open([new File([await whole(label.id, unsaved[0])], label.name)], {
    origin: label.simulated ? SIMULATED : undefined,
  });
  if (label.video_s !== undefined)
    doc.video.value = { content: await whole(videoOf(label.id), unsaved[1]), offset_s: label.video_s };
  show([doc]);
  // In full storage it stays marked as unfinished, which is true of what is stored.
  await putLabel({ ...label, finished: true }).then(takesChanged, () => undefined);
}
