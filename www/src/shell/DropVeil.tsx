/** Makes the whole window a place to drop files and folders. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { type Given, openFiles } from "../state/opening.ts";

async function filesIn(entry: FileSystemEntry, folder: string): Promise<Given[]> {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile)
    return [{ file: await new Promise<File>((...ends) => (entry as FileSystemFileEntry).file(...ends)), folder }];
  const [reader, found] = [(entry as FileSystemDirectoryEntry).createReader(), [] as Given[]];
  // A folder is read in batches, until one is empty.
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((...ends) => reader.readEntries(...ends));
    if (entries.length === 0) return found;
    for (const inner of entries) found.push(...(await filesIn(inner, entry.fullPath)));
  }
}

async function dropped(transfer: DataTransfer): Promise<void> {
  const items = [...transfer.items].filter(({ kind }) => kind === "file");
  const found = items.map(async (item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    if (!entry?.isDirectory) return file ? [{ file, folder: "" }] : [];
    const refused = new Error(
      `The browser would not list the folder ${entry.name}. Open the folder and drop its files.`,
    );
    return filesIn(entry, "").catch(() => Promise.reject(refused));
  });
  await openFiles((await Promise.all(found)).flat());
}

export function DropVeil(): VNode | null {
  const over = useSignal(false);
  useEffect(() => {
    const listen = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      over.value = event.type === "dragover" || (event.type === "dragleave" && event.relatedTarget !== null);
      if (event.type === "drop") void dropped(event.dataTransfer);
    };
    const types = ["dragover", "dragleave", "drop"] as const;
    types.forEach((type) => addEventListener(type, listen));
    return () => types.forEach((type) => removeEventListener(type, listen));
  }, []);
  return over.value ? <div class="veil">Drop to open</div> : null;
}
