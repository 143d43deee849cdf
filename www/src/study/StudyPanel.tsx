/** What can be done with the open study as a whole. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { casesFile, studyReport } from "rolandic/internal";
import { fateOfRecordings } from "../examination/blind.ts";
import { Doc } from "../state/doc.ts";
import { opening } from "../state/opening.ts";
import { show } from "../state/workspace.ts";
import { Select, TextField } from "../ui/controls.tsx";
import { download } from "../ui/download.ts";
import { counted, today } from "../ui/format.ts";
import { closeStudy, saveStudy } from "./current.ts";
import { Exports } from "./Exports.tsx";
import { KeepDialog } from "./Keeping.tsx";
import { newId } from "./model.ts";
import { FILTERS, type Selection } from "./selection.ts";
import type { Study } from "./study.ts";
import { caseOf, chaptersOf, cover } from "./tables.ts";

/** Two groups of two, or two pairs. */
const FEWEST_TO_COMPARE = 4;

function keeping({ shelf, unsaved, key }: Study): string {
  const place = shelf.value
    ? unsaved.value
      ? "Not yet saved in this browser"
      : "Saved in this browser"
    : unsaved.value
      ? "Not saved"
      : "Not kept in this browser";
  return `${place}${key.value ? ", locked" : ""}.`;
}

async function toggleBlind(study: Study): Promise<void> {
  const about = study.about.value;
  const question = about.blind
    ? "Unblind the study? What was judged blind is kept apart, and can no longer be changed."
    : `Hide who and what each examination is, and show them in random order? ${await fateOfRecordings()}`;
  const drawn = study.examinations.value
    .map(({ id }) => ({ id, lot: newId() }))
    .sort((a, b) => (a.lot < b.lot ? -1 : 1));
  if (confirm(question)) study.edit(about, () => ({ blind: about.blind ? null : drawn.map(({ id }) => id) }));
}

function Filters({ selection: { study, search, filters } }: { selection: Selection }): VNode {
  const valuesOf = (key: (typeof FILTERS)[number]): string[] => {
    const values =
      key === "group"
        ? study.subjects.value.map(({ group }) => group)
        : study.examinations.value.map((one) => one[key]);
    return [...new Set([...values, filters.value[key] ?? ""])].filter(Boolean).sort();
  };
  return (
    <>
      <TextField label="Search" value={search.value} onInput={(text) => (search.value = text)} />
      <div class="pair">
        {FILTERS.map((key) => (
          <Select
            label={`Only ${key}`}
            value={filters.value[key] ?? ""}
            options={[["", "All"], ...valuesOf(key).map((value) => [value, value] as const)]}
            onChange={(value) => (filters.value = { ...filters.value, [key]: value })}
          />
        ))}
      </div>
    </>
  );
}

export function StudyPanel({ selection }: { selection: Selection }): VNode {
  const { study } = selection;
  const [about, examinations, asking] = [study.about.value, selection.examinations.value, useSignal(false)];
  const cases = (): ReturnType<typeof caseOf>[] => examinations.map((examination) => caseOf(study, examination));
  const unflagged = examinations
    .flatMap(({ open, blind }) => [...open.results, ...blind.results])
    .filter(({ outcome }) => !outcome.summary);
  const statistics = async (): Promise<void> => {
    const table = cases();
    const simulated = table.some(({ facts }) => facts.some(([title]) => title === "data"));
    const file = new File([await casesFile(table, true, false)], `${about.title}.csv`);
    const settings = { separator: "comma", decimal: "point" };
    show(
      [
        await Doc.open([file], {
          settings,
          origin: simulated ? { simulated, credit: "Some results of this study are." } : undefined,
        }),
      ],
      "stats",
    );
  };
  const saveReport = async (): Promise<void> => {
    const part = `${examinations.length} of ${study.examinations.value.length}`;
    const front = cover(
      [
        ["examinations", part],
        ["made", today()],
      ],
      about.blind ? "" : about.notes,
    );
    download(
      `${about.title}-report.html`,
      await studyReport(about.title, front, await chaptersOf(study, examinations, selection.measure.value)),
      "text/html",
    );
  };
  return (
    <aside class="panel settings" aria-label="Study">
      <TextField label="Title" value={about.title} onInput={(title) => study.edit(about, () => ({ title }))} />
      <p class="hint" role="status">
        {keeping(study)}
      </p>
      <button onClick={() => void saveStudy(study)}>Save as a file</button>
      <button onClick={() => (asking.value = true)}>Keep and lock…</button>
      {!about.blind && <Filters selection={selection} />}
      <h2>{counted(examinations.length, "examination")} in view</h2>
      <Exports name={about.title} cases={cases} />
      <div class="pair">
        <button
          disabled={about.blind !== null || examinations.length < FEWEST_TO_COMPARE}
          onClick={() => void opening(statistics)}
        >
          Compare
        </button>
        <button onClick={() => void saveReport()}>Report</button>
      </div>
      {!about.blind && examinations.length < FEWEST_TO_COMPARE && (
        <p class="hint">A comparison needs at least {FEWEST_TO_COMPARE} examinations.</p>
      )}
      {!about.blind && unflagged.length > 0 && (
        <p class="hint">
          An earlier Rolandic made {counted(unflagged.length, "result")} here, and marked no value as doubtful. Run such
          results again before you compare them.
        </p>
      )}
      {!about.blind && (
        <TextField
          label="Conclusion of the study"
          type="lines"
          value={about.notes}
          onInput={(notes) => study.edit(about, () => ({ notes }))}
        />
      )}
      <button disabled={!about.blind && study.examinations.value.length === 0} onClick={() => void toggleBlind(study)}>
        {about.blind ? "Unblind" : "Evaluate blind"}
      </button>
      <button onClick={closeStudy}>Close the study</button>
      {asking.value && <KeepDialog study={study} onClose={() => (asking.value = false)} />}
    </aside>
  );
}
