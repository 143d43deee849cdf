import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import { type Comparison, type Lesson, lessonSetup, type Presented } from "rolandic/internal";
import { Display } from "../analysis/display.ts";
import { FigureCard } from "../analysis/FigureCard.tsx";
import { type Session, sessionOf } from "../analysis/session.ts";
import { Doc } from "../state/doc.ts";
import { report } from "../state/notices.ts";
import { show, workspace } from "../state/workspace.ts";
import { Slider } from "../ui/controls.tsx";
import { digits } from "../ui/format.ts";
import { latest } from "../ui/latest.ts";

type Values = [number, number];

/** The truth and the estimate of one and the same place of the sliders. */
interface Answer {
  values: Values;
  session: Session;
  result: Presented;
  comparisons: Comparison[];
}

async function answerTo(lesson: Lesson, values: Values): Promise<Answer> {
  const [file, settings] = await lessonSetup(lesson.id, values);
  const credit = lesson.sliders.map(({ label, unit }, at) => `${label}: ${values[at]} ${unit}`.trim()).join("; ");
  const doc = await Doc.open([file], {
    origin: { simulated: true, credit: `From the lesson "${lesson.title}". ${credit}.` },
  });
  const description = workspace.catalogue.value.analyses.find(({ kind }) => kind === lesson.kind);
  const session = description && sessionOf(doc, description);
  session?.edit(settings);
  await session?.run({ id: lesson.id, values });
  const result = session?.result.value;
  if (!result) throw new Error(session?.failure.value);
  return { values, session, result, comparisons: result.comparisons };
}

/** Unless it has gone on to the full screen. */
function release(answer: Answer | undefined): void {
  if (!answer || workspace.docs.value.includes(answer.session.doc)) return;
  answer.result.close();
  answer.session.doc.close();
}

export function LessonScreen({ lesson }: { lesson: Lesson }): VNode {
  const [values, answer] = [
    useSignal<Values>([lesson.sliders[0].start, lesson.sliders[1].start]),
    useSignal<Answer | undefined>(undefined),
  ];
  const [display, isShown] = [useMemo(() => new Display(), []), useRef(true)];
  const ask = useMemo(
    () =>
      latest(async (wanted: Values) => {
        const [next, before] = [await answerTo(lesson, wanted), answer.value];
        answer.value = next;
        release(isShown.current ? before : next);
      }, report),
    [],
  );
  useEffect(() => ask(values.value), [values.value]);
  useEffect(() => () => void ((isShown.current = false), release(answer.value)), []);
  const { session, result, comparisons = [] } = answer.value ?? {};
  const indices = lesson.figures.map(
    (start) => result?.figures.findIndex(({ title }) => title.startsWith(start)) ?? -1,
  );
  return (
    <div class="lesson">
      <section class="form">
        <h1>
          {lesson.title} <em class="badge">Simulated</em>
        </h1>
        <p>{lesson.text}</p>
        <p>
          <b>Try:</b> {lesson.task}
        </p>
        {lesson.sliders.map(({ label, unit, range, step }, at) => (
          <div>
            <p>
              {label}:{" "}
              <b>
                {values.value[at]} {unit}
              </b>
            </p>
            <Slider
              {...{ label, range, step }}
              value={values.value[at] ?? 0}
              onChange={(value) => (values.value = values.value.with(at, value) as Values)}
            />
          </div>
        ))}
      </section>
      <section class="result" aria-label="Truth and estimate" aria-busy={answer.value?.values !== values.value}>
        <table class="sheet">
          <thead>
            <tr>
              <th scope="col">{result ? "Measure" : "Simulating…"}</th>
              <th scope="col">Truth</th>
              <th scope="col">Estimate</th>
            </tr>
          </thead>
          <tbody>
            {comparisons.map(({ label, unit, truth, estimate }) => (
              <tr>
                <th scope="row">{label}</th>
                <td>
                  {digits(truth)} {unit}
                </td>
                <td>{estimate === null ? "None is found" : `${digits(estimate)} ${unit}`}</td>
              </tr>
            ))}
          </tbody>
        </table>
        <div class="shown">
          {indices.map((index, place) => {
            const figure = result?.figures[index];
            return (
              session &&
              result &&
              figure && (
                <FigureCard
                  key={place}
                  {...{ session, result, display, index }}
                  figure={{ ...figure, caption: "", pick: null }}
                  name={lesson.id}
                />
              )
            );
          })}
        </div>
      </section>
      <p class="buttons">
        <a href="#learn">All lessons</a>
        {session && <button onClick={() => show([session.doc], lesson.kind)}>Open on the full screen</button>}
      </p>
    </div>
  );
}
