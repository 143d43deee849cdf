import { type Signal, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { courseSvg } from "rolandic/internal";
import { patientsAreHidden } from "../patient/patient.ts";
import { report } from "../state/notices.ts";
import { dark } from "../state/preferences.ts";
import { Cells } from "../ui/Cells.tsx";
import { Select, TextField } from "../ui/controls.tsx";
import { download } from "../ui/download.ts";
import { digits } from "../ui/format.ts";
import { FormDialog } from "../ui/FormDialog.tsx";
import { useSize } from "../ui/size.ts";
import { ExaminationSheet } from "./ExaminationSheet.tsx";
import { type Examination, newExamination, type Subject } from "./model.ts";
import type { Study } from "./study.ts";
import { AffectedSide, CodeNotice, KeptPatient, useCode } from "./SubjectFields.tsx";
import { caseOf, type Courses, coursesOf, fieldOf, isFreeTitle } from "./tables.ts";

interface Props {
  study: Study;
  subject: Subject;
  /** The measure whose course is shown. */
  measure: Signal<string>;
}

const HEIGHT = 240;

function CourseSheet({
  study,
  subject,
  measure,
  examinations,
}: Props & { examinations: readonly Examination[] }): VNode {
  const [courses, svg, stage] = [
    useSignal<Courses | undefined>(undefined),
    useSignal(""),
    useRef<HTMLDivElement>(null),
  ];
  const view = { width: useSize(stage).value.width, height: HEIGHT, dark: dark.value, negative_up: false };
  useEffect(
    () => void coursesOf(study, examinations).then((found) => (courses.value = found), report),
    [study.items.value, patientsAreHidden.value],
  );
  const hasDoubts = examinations
    .flatMap((examination) => caseOf(study, examination).results)
    .some(([, measures]) => measures.some(({ doubt }) => doubt));
  const titles = courses.value?.measures ?? [];
  const shown = titles.includes(measure.value) ? measure.value : "";
  const course = courses.value?.of(shown, subject);
  useEffect(() => {
    if (course && view.width > 0) courseSvg(course, view).then((drawn) => (svg.value = drawn), report);
  }, [JSON.stringify([course, view])]);
  const save = async (): Promise<void> => {
    if (course)
      download(`${subject.code}-course.svg`, await courseSvg(course, { ...view, dark: false }), "image/svg+xml");
  };
  return (
    <section class="sheet form" aria-label="Course over time">
      <header class="buttons">
        <h2>Course over time</h2>
        <Select
          label="Measure"
          bare
          value={shown}
          options={[["", "Choose a measure"], ...titles.map((title) => [title, title] as const)]}
          onChange={(title) => (measure.value = title)}
        />
        {course && (
          <button class="quiet" onClick={() => void save()}>
            SVG
          </button>
        )}
      </header>
      <div ref={stage}>
        {course && svg.value && (
          <img
            alt={`The course of ${shown}`}
            height={HEIGHT}
            src={`data:image/svg+xml,${encodeURIComponent(svg.value)}`}
          />
        )}
      </div>
      {course ? (
        <Cells
          label="The course in numbers"
          titles={["Of", `Days since ${course.since}`, shown]}
          rows={course.lines.flatMap(([label, points]) =>
            points.map(([day, value]) => [label, String(day), digits(value)]),
          )}
        />
      ) : (
        <p class="hint">It shows the examinations that have a date and the measure.</p>
      )}
      {hasDoubts && <p class="hint">Doubtful values, such as the frequency of a hand without tremor, are left out.</p>}
    </section>
  );
}

function FieldDialog({ study, onClose }: { study: Study; onClose: () => void }): VNode {
  const typed = useSignal("");
  const add = (): void => {
    const title = typed.value.trim();
    if (!isFreeTitle(study, title)) throw new Error("Give the field a title that no other has.");
    study.edit(study.about.value, ({ fields }) => ({ fields: [...new Set([...fields, title])] }));
  };
  return (
    <FormDialog title="A field for every subject" action="Add" onSubmit={add} onClose={onClose}>
      <TextField label="Title of the field" value={typed.value} onInput={(text) => (typed.value = text)} />
    </FormDialog>
  );
}

export function SubjectSheet({ study, subject, measure }: Props): VNode {
  const adding = useSignal(false);
  const examinations = study.examinations.value.filter((examination) => examination.subject === subject.id);
  // Typing a date must not move the sheet that it is typed in.
  const order = useRef(examinations.map(({ id }) => id)).current;
  order.push(...examinations.map(({ id }) => id).filter((id) => !order.includes(id)));
  const setField = (title: string, text: string): void =>
    study.edit(subject, ({ fields }) => ({
      fields: [...fields.filter(([own]) => own !== title), [title, text] as const],
    }));
  const code = useCode(study, subject);
  return (
    <>
      <section class="sheet form" aria-label="Subject">
        <header class="buttons">
          <h2>Subject</h2>
          <button class="small" onClick={() => study.add(newExamination(subject.id))}>
            Add an examination
          </button>
          <button class="small" onClick={() => (adding.value = true)}>
            Add a field…
          </button>
          <button
            class="small"
            onClick={() => confirm(`Remove ${subject.code} and all their examinations?`) && study.remove(subject)}
          >
            Remove subject
          </button>
        </header>
        <KeptPatient study={study} subject={subject} />
        <div class="fields">
          <div onFocusIn={code.begin}>
            <TextField label="Code" value={code.text} onInput={code.type} />
          </div>
          {!patientsAreHidden.value && (
            <TextField label="Name" value={subject.name} onInput={(name) => study.edit(subject, () => ({ name }))} />
          )}
          <TextField
            label="Group"
            value={subject.group}
            known={study.subjects.value.map(({ group }) => group)}
            onInput={(group) => study.edit(subject, () => ({ group }))}
          />
          <AffectedSide value={subject.affected} onChange={(affected) => study.edit(subject, () => ({ affected }))} />
          {study.about.value.fields.map((title) => (
            <TextField label={title} value={fieldOf(subject, title)} onInput={(text) => setField(title, text)} />
          ))}
          <TextField
            label="Notes on the subject"
            type="lines"
            value={subject.notes}
            onInput={(notes) => study.edit(subject, () => ({ notes }))}
          />
        </div>
        <CodeNotice study={study} subject={subject} text={code.text} />
      </section>
      {examinations.length > 1 && <CourseSheet {...{ study, subject, measure, examinations }} />}
      {examinations
        .toSorted((a, b) => order.indexOf(a.id) - order.indexOf(b.id))
        .map((examination) => (
          <ExaminationSheet key={examination.id} study={study} examination={examination} />
        ))}
      {adding.value && <FieldDialog study={study} onClose={() => (adding.value = false)} />}
    </>
  );
}
