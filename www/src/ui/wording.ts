/**
 * The core's messages name settings by their keys, as the program's users need them. The page says the label of the
 * control instead.
 */

import type { Field } from "rolandic/internal";

/** Plain text, or a control that the text names. */
export type Part = string | Field;

/** Not within a longer word, a path, a file's name or a quotation. */
const KEY = String.raw`([a-z][a-z0-9_]*)(?![\w"/=-]|\.\w)`;
const STARTS = String.raw`(?<![\w"./-])`;

/** The ways in which a message names a setting. Each has one group, which holds the key or the label. */
const MENTIONS = new RegExp(
  [
    // "Epoch" (epoch_ms), or the Epoch (epoch_ms)
    String.raw`(?:"[^"]+"|(?<=the )[A-Z][a-z]+) \(${KEY}\)`,
    String.raw`\b[Tt]he setting ${KEY}`,
    // A key that is also a plain word counts only where it is being set.
    String.raw`(?<=\b[Ss]et )${KEY}(?=[.,]| to )`,
    String.raw`${STARTS}(?=[a-z0-9]+_)${KEY}`,
    String.raw`"([A-Z][^"]*)"`,
  ].join("|"),
  "g",
);

/** Before a label that stands without quotes. */
const LEADS_TO_LABEL = /\b(?:under|the|its) (?=[A-Z])/g;

/** Splits plain text at the labels in it, as in "name it under Eye channels". */
function atLabels(text: string, fields: readonly Field[]): Part[] {
  for (const { index, 0: lead } of text.matchAll(LEADS_TO_LABEL)) {
    const start = index + lead.length;
    const rest = text.slice(start);
    const field = fields.find(({ label }) => rest.startsWith(label) && /^[.,]/.test(rest.slice(label.length)));
    if (field) return [text.slice(0, start), field, ...atLabels(rest.slice(field.label.length), fields)];
  }
  return [text];
}

/** `fields` has the nearest first. `literal` are the user's own names, such as columns, which stay as they are. */
export function partsOf(message: string, fields: readonly Field[], literal: readonly string[] = []): Part[] {
  const parts: Part[] = [];
  let end = 0;
  for (const match of message.matchAll(MENTIONS)) {
    const [whole, afterLabel, afterSetting, afterVerb, bare, label] = match;
    const key = afterLabel ?? afterSetting ?? afterVerb ?? bare;
    const field = fields.find((own) => (key === undefined ? own.label === label : own.key === key));
    if (!field || literal.includes(bare ?? label ?? "")) continue;
    parts.push(...atLabels(message.slice(end, match.index), fields), field);
    end = match.index + whole.length;
  }
  return [...parts, ...atLabels(message.slice(end), fields)];
}

/** For text that cannot hold a button. */
export function inWords(message: string, fields: readonly Field[]): string {
  return partsOf(message, fields)
    .map((part) => (typeof part === "string" ? part : `“${part.label}”`))
    .join("");
}
