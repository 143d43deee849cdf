/** A blind evaluation takes the open recordings out of view, in every tab that has its study, and loses no work. */

import { batch, computed, effect, untracked } from "@preact/signals";
import { notices } from "../state/notices.ts";
import { holdWhile, isHeldAnywhere } from "../state/locks.ts";
import { closeAll, workspace } from "../state/workspace.ts";
import { isBlind, study } from "../study/current.ts";
import { anyUnsaved } from "./unsaved.ts";

/** Only a study that the browser keeps can be open in two tabs. */
const lockName = computed(() => {
  const shelf = study.value?.shelf.value;
  return shelf && `rolandic unsaved work beside ${shelf.id}`;
});

function putAside(): void {
  if (!anyUnsaved.value) return closeAll();
  batch(() => {
    workspace.aside.value = [...workspace.aside.value, ...workspace.docs.value];
    workspace.docs.value = [];
    workspace.current.value = undefined;
    notices.value = [];
  });
}

function bringBack(): void {
  const aside = workspace.aside.value;
  if (aside.length === 0) return;
  batch(() => {
    workspace.docs.value = [...aside, ...workspace.docs.value];
    workspace.current.value ??= aside[0];
    workspace.aside.value = [];
  });
}

export function watchForBlindness(): void {
  effect(() => untracked(isBlind.value ? putAside : bringBack));
  effect(() => (anyUnsaved.value && lockName.value ? holdWhile(lockName.value) : undefined));
}

/** What a blind evaluation would do to the open recordings, for the question that comes before it. */
export async function fateOfRecordings(): Promise<string> {
  const fate = "It is put aside until the study is unblinded or closed, and is lost if its tab is closed before.";
  if (anyUnsaved.value) return `An open recording has work that is not saved. ${fate}`;
  if (lockName.value && (await isHeldAnywhere(lockName.value)))
    return `Another tab has work on a recording that is not saved. ${fate}`;
  return "Open recordings are closed.";
}
