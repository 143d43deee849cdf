/** What a click on something that was left out does to its recording. */

import type { PreparedItem } from "rolandic/internal";
import type { Doc } from "../state/doc.ts";
import type { Span } from "../state/marks.ts";
import { report } from "../state/notices.ts";

export function inverted(doc: Doc): readonly string[] {
  return (doc.opened.value.settings.invert as string[] | undefined) ?? [];
}

export function invert(doc: Doc, names: readonly string[], isInverted: boolean): void {
  const others = inverted(doc).filter((name) => !names.includes(name));
  doc.reopen({ invert: isInverted ? [...others, ...names] : others }).catch(report);
}

export function overrule(doc: Doc, { overrule, channels, span_s }: PreparedItem): void {
  const { bad_channels, bad_spans, kept_channels, kept_spans } = doc.marks.now.value;
  const span = span_s && { start_s: span_s[0], end_s: span_s[1] };
  const others = (names: readonly string[]): string[] => names.filter((name) => !channels.includes(name));
  const isApart = (other: Span): boolean => !span || other.end_s <= span.start_s || span.end_s <= other.start_s;
  const isBeyond = (other: Span): boolean => !span || other.start_s < span.start_s || span.end_s < other.end_s;
  switch (overrule) {
    case "invert":
      return invert(doc, channels, true);
    case "keep":
      return doc.marks.change(
        span ? { kept_spans: [...kept_spans, span] } : { kept_channels: [...kept_channels, ...channels] },
      );
    case "unkeep":
      return doc.marks.change(
        span ? { kept_spans: kept_spans.filter(isApart) } : { kept_channels: others(kept_channels) },
      );
    case "unmark":
      return doc.marks.change(
        span ? { bad_spans: bad_spans.filter(isBeyond) } : { bad_channels: others(bad_channels) },
      );
  }
}
