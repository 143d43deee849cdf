/** The open recordings, and which screen is in view. */

import { batch, signal } from "@preact/signals";
import { catalogue, type Catalogue } from "rolandic/internal";
import type { Doc } from "./doc.ts";
import { notices, report } from "./notices.ts";

/** The screens that need no recording. */
export const GENERAL: readonly string[] = ["start", "record", "study", "laboratory", "learn"];

export const workspace = {
  docs: signal<readonly Doc[]>([]),
  /** Those with unsaved work, while a blind evaluation keeps them out of view. */
  aside: signal<readonly Doc[]>([]),
  current: signal<Doc | undefined>(undefined),
  /** One of `GENERAL`, "traces", or the kind of an analysis. */
  screen: signal("start"),
  /** The share of the file in hand that has been read, while files are being opened. */
  opening: signal<number | undefined>(undefined),
  catalogue: signal<Catalogue>({
    analyses: [],
    readerFields: [],
    writerFields: [],
    prepareFields: [],
    lessons: [],
    samples: [],
    recorders: [[], []],
  }),
};

export const ready: Promise<unknown> = catalogue().then((found) => (workspace.catalogue.value = found), report);

export function show(docs: readonly Doc[], screen = "traces"): void {
  if (docs.length === 0) return;
  batch(() => {
    workspace.docs.value = [...workspace.docs.value, ...docs];
    workspace.current.value = docs[0];
    workspace.screen.value = screen;
  });
}

export function close(doc: Doc): void {
  batch(() => {
    workspace.docs.value = workspace.docs.value.filter((other) => other !== doc);
    workspace.current.value = workspace.docs.value.at(-1);
    if (!workspace.current.value && !GENERAL.includes(workspace.screen.value)) workspace.screen.value = "start";
  });
  doc.close();
}

export function closeAll(): void {
  [...workspace.docs.peek(), ...workspace.aside.peek()].forEach((doc) => doc.close());
  batch(() => {
    workspace.docs.value = [];
    workspace.aside.value = [];
    workspace.current.value = undefined;
    notices.value = [];
  });
}
