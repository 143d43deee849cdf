import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { Icon, ToPanel } from "../ui/controls.tsx";
import { counted } from "../ui/format.ts";
import { ExaminationSheet } from "./ExaminationSheet.tsx";
import { shownName } from "./identity.ts";
import { newSubject } from "./model.ts";
import { selectionOf } from "./selection.ts";
import type { Study } from "./study.ts";
import { StudyPanel } from "./StudyPanel.tsx";
import { subjectCalled } from "./subjects.ts";
import { SubjectSheet } from "./SubjectSheet.tsx";

const PAGE = 100;

export function StudyScreen({ study }: { study: Study }): VNode {
  const [selection, shown] = [selectionOf(study), useSignal(PAGE)];
  const isBlind = study.about.value.blind !== null;
  const rows = isBlind
    ? selection.examinations.value.map((item) => {
        const { notes, scales, results } = item.blind;
        return {
          item,
          title: study.codeOf(item),
          note: notes || Object.keys(scales).length + results.length > 0 ? "Judged" : "Not judged yet",
        };
      })
    : selection.subjects.value.map(({ subject, examinations }) => ({
        item: subject,
        title: `${subject.code} ${shownName(subject)}`,
        note: [subject.group, counted(examinations.length, "examination")].filter(Boolean).join(" · "),
      }));
  const picked = study.items.value.get(selection.chosen.value);
  const chosen = picked?.kind === (isBlind ? "examination" : "subject") ? picked : rows[0]?.item;
  const add = (): void => {
    let number = study.subjects.value.length + 1;
    while (subjectCalled(study, `S${number}`)) number++;
    const subject = newSubject(`S${number}`);
    study.add(subject);
    selection.chosen.value = subject.id;
  };
  return (
    <main class="analysis study">
      <StudyPanel selection={selection} />
      <section class="panel roster" aria-label={isBlind ? "Examinations" : "Subjects"}>
        {isBlind ? (
          <p class="hint">The study is blind. Drop the folder with its recordings here to have them at hand.</p>
        ) : (
          <button onClick={add}>Add a subject</button>
        )}
        <ToPanel>Save, compare or report</ToPanel>
        <ul>
          {rows.slice(0, shown.value).map(({ item, title, note }) => (
            <li key={item.id}>
              <button aria-current={item === chosen} onClick={() => (selection.chosen.value = item.id)}>
                <b>{title}</b>
                <small>{note}</small>
              </button>
            </li>
          ))}
        </ul>
        {rows.length > shown.value && <button onClick={() => (shown.value += PAGE)}>Show more of {rows.length}</button>}
      </section>
      <section class="results" aria-label="Details">
        {study.failure.value && (
          <div class="notice failure" role="alert">
            <Icon name="warning" />
            <span>{study.failure.value}</span>
            <button onClick={() => void study.flush()}>Try again</button>
          </div>
        )}
        {/* An edit may change the order of the list, and must not change who is shown. */}
        <div class="result" onFocusIn={() => chosen && (selection.chosen.value = chosen.id)}>
          {chosen?.kind === "subject" && (
            <SubjectSheet key={chosen.id} study={study} subject={chosen} measure={selection.measure} />
          )}
          {chosen?.kind === "examination" && <ExaminationSheet key={chosen.id} study={study} examination={chosen} />}
          {!chosen && <p class="hint">Add a subject here, or choose “Add to study” on the screen of any analysis.</p>}
        </div>
      </section>
    </main>
  );
}
