/** Which study is open, and the ways to open, close and erase one. */

import { batch, computed, signal } from "@preact/signals";
import { notify, report } from "../state/notices.ts";
import { forgetPreferences } from "../state/preferences.ts";
import { eraseStorage, type News, tabs } from "../state/storage.ts";
import { closeAll, workspace } from "../state/workspace.ts";
import { download } from "../ui/download.ts";
import { type StudyFile, writeStudy } from "./file.ts";
import { type Key, type Lock, unlock } from "./lock.ts";
import { EMPTY_ABOUT } from "./model.ts";
import { type Label, labels, Shelf } from "./shelf.ts";
import { Study } from "./study.ts";

export const study = signal<Study | undefined>(undefined);
export const isBlind = computed(() => Boolean(study.value?.about.value.blind));
export const kept = signal<readonly Label[]>([]);
/** A study that waits for its passphrase. */
export const locked = signal<((passphrase: string) => Promise<void>) | undefined>(undefined);

export function listKept(): Promise<unknown> {
  // Where the browser has no storage there is nothing to list, and keeping a study says so.
  return labels().then(
    (found) => (kept.value = found),
    () => undefined,
  );
}

tabs.addEventListener("message", ({ data }: MessageEvent<News>) => {
  study.value?.hear(data);
  void listKept();
});

function mayLeave(): boolean {
  return (
    !study.value?.unsaved.value || confirm("The open study has changes that are not saved. Leave it all the same?")
  );
}

function show(opened: Study | undefined): void {
  batch(() => ([study.value, locked.value, workspace.screen.value] = [opened, undefined, "study"]));
  void listKept();
}

export function newStudy(): Study {
  const fresh = new Study([EMPTY_ABOUT]);
  study.value = fresh;
  return fresh;
}

export function closeStudy(): void {
  if (mayLeave()) show(undefined);
}

/** The open study is replaced only when the other has been read whole. */
async function open(lock: Lock | null, read: (key?: Key) => Promise<Study>): Promise<void> {
  const finish = async (key?: Key): Promise<void> => {
    const opened = await read(key);
    if (mayLeave()) show(opened);
  };
  if (lock) locked.value = async (passphrase) => finish(await unlock(lock, passphrase));
  else await finish();
}

export function openStudyFile(file: StudyFile): Promise<void> {
  return open(file.lock, async (key) => new Study(await file.read(key), key));
}

export function openKept({ id, lock }: Label): void {
  open(lock, async (key) => {
    const shelf = new Shelf(id, key);
    return new Study(await shelf.read(), key, shelf);
  }).catch(report);
}

export async function saveStudy(saved: Study): Promise<void> {
  const items = saved.items.value;
  download(`${saved.about.value.title}.rolandic`, await writeStudy([...items.values()], saved.key.value));
  saved.filed.value = items;
}

export async function eraseEverything(): Promise<void> {
  if (
    !confirm(
      "Erase every study, recording and preference that Rolandic keeps in this browser, and close what is open? Files that you saved stay.",
    )
  )
    return;
  await eraseStorage();
  forgetPreferences();
  closeAll();
  show(undefined);
  notify("Everything that Rolandic kept in this browser is erased.");
}
