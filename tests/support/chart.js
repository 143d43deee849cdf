/** Recordings that name a patient, and reports as they are previewed and printed. */

import { click, saved } from "./browser.js";
import { namedEdf } from "./named.js";
import { peer } from "./peers.js";
import { written } from "./program.js";

export function namedFile(name, patient, hz) {
  return { name, mimeType: "", buffer: namedEdf(patient, hz) };
}

export async function fill(page, texts) {
  for (const [label, text] of Object.entries(texts)) await page.getByLabel(label, { exact: true }).last().fill(text);
}

export function banner(page) {
  return page.getByRole("group", { name: "Whose recording" });
}

export async function enterPatient(page, texts) {
  await banner(page).getByRole("button").first().click();
  await fill(page, texts);
  await click(page, "Apply");
}

/** Of the report's dialog, which is then closed. */
export async function savedReport(page) {
  const { buffer } = await saved(page, "Save the report");
  await click(page, "Close");
  return String(buffer);
}

/** The sheets that Chromium prints on A4, as pypdf reads them. */
export async function printed(page, html) {
  const tab = await page.context().newPage();
  await tab.setContent(html);
  const pdf = await tab.pdf({ format: "A4", preferCSSPageSize: true });
  await tab.close();
  return peer("pdf_pages.py", written("report.pdf", pdf));
}

export async function savedExamination(page, includes = true) {
  await click(page, "Save…");
  await page.getByLabel("Include the recordings").setChecked(includes);
  return saved(page, "Save the file");
}
