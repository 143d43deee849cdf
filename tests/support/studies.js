/** Study files, read and written by the manual's description, and the fields of the study's screen. */

import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { until } from "./browser.js";

export const field = (page, label) => page.getByLabel(label, { exact: true }).last();
export const holds = (page, label, text) => until(async () => (await field(page, label).inputValue()) === text);
export const stored = (name) => join(import.meta.dirname, "../stored", name);
export const asFile = (name, buffer) => ({ name, mimeType: "", buffer });

export async function fill(page, texts) {
  for (const [label, text] of Object.entries(texts)) await field(page, label).fill(text);
}

/** Of an unlocked file. */
export function itemsOf(buffer) {
  const end = buffer.indexOf("\n") + 1;
  return JSON.parse(gunzipSync(buffer.subarray(end, end + JSON.parse(buffer.subarray(0, end)).parts[0])));
}

export function studyFile(items) {
  const list = gzipSync(JSON.stringify(items));
  const header = Buffer.from(`{"rolandic_study":1,"lock":null,"parts":[${list.length}]}\n`);
  return asFile("made.rolandic", Buffer.concat([header, list]));
}
