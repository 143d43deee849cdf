/** Which part of a study is in view. Tables, statistics and the report take the same part. */

import { computed, signal } from "@preact/signals";
import { shownIdentity, shownName } from "./identity.ts";
import { type Examination, FACTS, type Subject } from "./model.ts";
import type { Study } from "./study.ts";

export const FILTERS = ["group", "condition", "side", "treatment"] as const;

export class Selection {
  readonly search = signal("");
  readonly filters = signal<Partial<Record<(typeof FILTERS)[number], string>>>({});
  /** The subject, or while blind the examination, that is shown. */
  readonly chosen = signal("");
  readonly measure = signal("");

  readonly examinations = computed(() => {
    const { items, about, examinations } = this.study;
    const order = about.value.blind;
    if (order) return order.flatMap((id) => (items.value.get(id) as Examination | undefined) ?? []);
    return examinations.value.filter((examination) => this.#admits(this.study.subjectOf(examination), examination));
  });
  /** Each with its examinations that are in view. */
  readonly subjects = computed(() => {
    const own = new Map<string, Examination[]>();
    for (const examination of this.examinations.value)
      own.set(examination.subject, [...(own.get(examination.subject) ?? []), examination]);
    const all = this.study.subjects.value.map((subject) => ({ subject, examinations: own.get(subject.id) ?? [] }));
    return all.filter(({ subject, examinations }) => examinations.length > 0 || this.#admits(subject));
  });

  constructor(readonly study: Study) {}

  #admits(subject: Subject | undefined, examination?: Examination): boolean {
    const [facts, filters] = [{ ...examination, group: subject?.group }, this.filters.value];
    if (FILTERS.some((key) => filters[key] && filters[key] !== facts[key])) return false;
    const texts = [
      ...[
        subject?.code,
        shownName(subject),
        shownIdentity(subject),
        subject?.group,
        subject?.notes,
        ...(subject?.fields.map(([, text]) => text) ?? []),
      ],
      ...[...FACTS.map((key) => examination?.[key]), examination?.open.notes, examination?.blind.notes],
      ...(examination?.recordings.map(({ name }) => name) ?? []),
      ...(examination?.open.results.map(({ outcome }) => outcome.analysis) ?? []),
    ];
    const text = texts.join("\n").toLowerCase();
    return this.search.value
      .toLowerCase()
      .split(/\s+/)
      .every((word) => text.includes(word));
  }
}

const selections = new WeakMap<Study, Selection>();

export function selectionOf(study: Study): Selection {
  const selection = selections.get(study) ?? new Selection(study);
  selections.set(study, selection);
  return selection;
}
