/** What is used of a recording and what is left out, in one line that unfolds to each item. */

import { effect } from "@preact/signals";
import type { VNode } from "preact";
import type { Overrule, Preparation, PreparedItem } from "rolandic/internal";
import { marksAsSettings } from "../analysis/marked.ts";
import type { Doc } from "../state/doc.ts";
import { workspace } from "../state/workspace.ts";
import { counted } from "../ui/format.ts";
import { viewOf } from "../viewer/view.ts";
import { overrule } from "./overrule.ts";

const BUTTONS: Readonly<Record<Overrule, string>> = {
  keep: "Use it",
  unkeep: "Leave it out",
  unmark: "Use it",
  invert: "Invert",
};
const MOST_NAMED_CHANNELS = 3;

/** Keeps the recording's preparation up to date with its marks, until the returned function is called. */
export function followPreparation(doc: Doc): () => void {
  let latest = 0;
  return effect(() => {
    const settings = marksAsSettings([doc.marks.now.value], workspace.catalogue.value.prepareFields);
    const { traces } = doc;
    // It waits for the events, so that the first page and the overview come first.
    if (!doc.info.value || doc.reading.value !== undefined) return;
    const own = ++latest;
    const show = (found?: Preparation): unknown => own === latest && (doc.preparation.value = found);
    // Marks that do not fit the recording are named by the analysis that meets them.
    traces.preparation(settings).then(show, () => show(undefined));
  });
}

function subjectOf({ channels, span_s }: PreparedItem): string {
  const named = channels.length > MOST_NAMED_CHANNELS ? counted(channels.length, "channel") : channels.join(", ");
  const time = span_s ? `${span_s[0].toFixed(1)}–${span_s[1].toFixed(1)} s` : "";
  return [time, named].filter((part) => part !== "").join(" in ");
}

function reveal(doc: Doc, { channels, span_s }: PreparedItem): void {
  if (span_s) viewOf(doc).reveal(...span_s);
  else if (channels[0] !== undefined) viewOf(doc).revealChannel(channels[0]);
  workspace.current.value = doc;
  workspace.screen.value = "traces";
}

function Item({ item, doc, isNamed }: { item: PreparedItem; doc: Doc; isNamed: boolean }): VNode {
  const subject = isNamed ? `${doc.summary.name}, ${subjectOf(item)}` : subjectOf(item);
  const button = item.overrule && BUTTONS[item.overrule];
  return (
    <li>
      <button
        class="link"
        title="Show it on the traces"
        disabled={!workspace.docs.value.includes(doc)}
        onClick={() => reveal(doc, item)}
      >
        {subject}
      </button>
      <span>{item.overrule === "unkeep" ? `used, although ${item.reason}` : item.reason}</span>
      {button && (
        <button class="small" aria-label={`${button}: ${subject}`} onClick={() => overrule(doc, item)}>
          {button}
        </button>
      )}
    </li>
  );
}

interface Props {
  preparation: Preparation;
  /** The runs that its items count. */
  docs: readonly Doc[];
  unfolded?: boolean;
}

export function PreparationSheet({ preparation: { line, items }, docs, unfolded }: Props): VNode | null {
  if (line === "") return null;
  if (items.length === 0) return <p class="preparation hint">{line}</p>;
  const offersInversion = items.some((item) => item.overrule === "invert");
  return (
    <details class="preparation" open={unfolded || offersInversion}>
      <summary>{line}</summary>
      <ul aria-label="Left out">
        {items.map((item) => {
          const doc = docs[item.run];
          return doc && <Item item={item} doc={doc} isNamed={docs.length > 1} />;
        })}
      </ul>
    </details>
  );
}
