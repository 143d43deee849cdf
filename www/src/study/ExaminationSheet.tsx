import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { opening } from "../state/opening.ts";
import { workspace } from "../state/workspace.ts";
import { FilesButton, TextField } from "../ui/controls.tsx";
import { SpeakerContext } from "../ui/vocabulary.ts";
import { Warnings } from "../ui/Warnings.tsx";
import { type Evaluation, type Examination, FACTS, type Result, withRecordings } from "./model.ts";
import { contentOf, include, namedInputs, openExamination, remember, runAgain } from "./recordings.ts";
import { ScaleDialog } from "./ScaleDialog.tsx";
import { standings } from "./scales.ts";
import type { Study } from "./study.ts";
import { titleOf } from "./tables.ts";

interface Props {
  study: Study;
  examination: Examination;
}

export function FactFields({
  study,
  examination,
  onInput,
}: {
  study?: Study;
  examination: Examination;
  onInput: (change: Partial<Examination>) => void;
}): VNode {
  return (
    <>
      {FACTS.map((key) => (
        <TextField
          label={key.charAt(0).toUpperCase() + key.slice(1)}
          type={key === "date" ? "date" : "text"}
          value={examination[key]}
          known={key === "date" ? undefined : study?.examinations.value.map((other) => other[key])}
          onInput={(text) => onInput({ [key]: text })}
        />
      ))}
    </>
  );
}

function StoredResult({
  result,
  examination,
  onConclude,
  onRemove,
}: {
  result: Result;
  examination: Examination;
  /** Absent where it can no longer be changed. */
  onConclude?: (text: string) => void;
  onRemove: () => void;
}): VNode {
  const { outcome, lead, headlines, simulated, conclusion = "" } = result;
  const title =
    workspace.catalogue.value.analyses.find(({ kind }) => kind === outcome.analysis)?.title ?? outcome.analysis;
  return (
    <div class="stored">
      <p class="buttons">
        <span>
          <b>{title}.</b> {lead} {simulated && <em class="badge">Simulated</em>}
        </span>
        <button
          class="small"
          onClick={() => void opening(() => runAgain(outcome, { simulated, examination, conclusion }))}
        >
          Run again
        </button>
        <button class="small" onClick={() => confirm(`Remove this result of ${title}?`) && onRemove()}>
          Remove result
        </button>
      </p>
      <dl>{headlines.flatMap(([label, text]) => [<dt>{label}</dt>, <dd>{text}</dd>])}</dl>
      <SpeakerContext.Provider value={{ kind: outcome.analysis, shown: [] }}>
        <Warnings warnings={outcome.warnings} />
      </SpeakerContext.Provider>
      {onConclude ? (
        <TextField label={`Conclusion on ${title}`} type="lines" value={conclusion} onInput={onConclude} />
      ) : (
        conclusion && <p>Conclusion: {conclusion}</p>
      )}
    </div>
  );
}

/** What was judged blind can be read after unblinding, but no longer changed. */
function Judged({ study, examination, part }: Props & { part: "open" | "blind" }): VNode {
  const [scoring, evaluation] = [useSignal(false), examination[part]];
  const isClosed = part === "blind" && !study.about.value.blind;
  const edit = (update: (evaluation: Evaluation) => Partial<Evaluation>): void =>
    study.edit(examination, (now) => ({ [part]: { ...now[part], ...update(now[part]) } }));
  const conclude = ({ id }: Result, conclusion: string): void =>
    edit(({ results }) => ({ results: results.map((own) => (own.id === id ? { ...own, conclusion } : own)) }));
  const scores = standings(evaluation).map((line) => line.join(": "));
  return (
    <>
      {isClosed && (scores.length + evaluation.results.length > 0 || evaluation.notes) && <h3>Judged blind</h3>}
      {evaluation.results.map((result) => (
        <StoredResult
          {...{ result, examination }}
          onConclude={isClosed ? undefined : (text) => conclude(result, text)}
          onRemove={() => edit(({ results }) => ({ results: results.filter(({ id }) => id !== result.id) }))}
        />
      ))}
      {(!isClosed || scores.length > 0) && (
        <p class="buttons">
          <span>{scores.join("; ") || "No rating scales."}</span>
          {!isClosed && (
            <button class="small" onClick={() => (scoring.value = true)}>
              Rating scales…
            </button>
          )}
        </p>
      )}
      {isClosed ? (
        evaluation.notes && <p>{evaluation.notes}</p>
      ) : (
        <TextField
          label="Notes on the examination"
          type="lines"
          value={evaluation.notes}
          onInput={(notes) => edit(() => ({ notes }))}
        />
      )}
      {scoring.value && <ScaleDialog evaluation={evaluation} onEdit={edit} onClose={() => (scoring.value = false)} />}
    </>
  );
}

function Recordings({ study, examination }: Props): VNode {
  const [inputs, isBlind] = [namedInputs(study, examination), study.about.value.blind !== null];
  const included = study.ofKind("file").filter((file) => inputs.some(({ sha256 }) => sha256 === file.sha256));
  const attach = async (files: File[]): Promise<void> => {
    const added = await remember(files);
    study.edit(examination, (now) => withRecordings(now, added));
  };
  const places = inputs.map((input) =>
    included.some(({ sha256 }) => sha256 === input.sha256) ? "included" : contentOf(input) ? "at hand" : "not at hand",
  );
  return (
    <p class="buttons">
      <span>{inputs.map(({ name }, index) => `${name} (${places[index]})`).join(", ") || "No recordings."}</span>
      {inputs.length > 0 && (
        <button class="small" onClick={() => void opening(() => openExamination(study, examination))}>
          Open the traces
        </button>
      )}
      {places.includes("at hand") && (
        <button class="small" onClick={() => include(study, inputs)}>
          Include in the study
        </button>
      )}
      {included.length > 0 && !isBlind && (
        <button
          class="small"
          onClick={() =>
            confirm("Remove the content of these files from the study, and keep only their names and hashes?") &&
            included.forEach((file) => study.remove(file))
          }
        >
          Refer only
        </button>
      )}
      {!isBlind && <FilesButton onFiles={(files) => void attach(files)}>Attach files…</FilesButton>}
    </p>
  );
}

export function ExaminationSheet({ study, examination }: Props): VNode {
  const isBlind = study.about.value.blind !== null;
  const title = isBlind ? study.codeOf(examination) : titleOf(examination);
  return (
    <section class="sheet form" aria-label={`Examination: ${title}`}>
      <header class="buttons">
        <h2>{title}</h2>
        {!isBlind && (
          <button
            class="small"
            onClick={() => confirm(`Remove the examination "${title}" and its results?`) && study.remove(examination)}
          >
            Remove examination
          </button>
        )}
      </header>
      {!isBlind && (
        <div class="fields">
          <FactFields
            study={study}
            examination={examination}
            onInput={(change) => study.edit(examination, () => change)}
          />
        </div>
      )}
      <Recordings study={study} examination={examination} />
      {!isBlind && <Judged study={study} examination={examination} part="open" />}
      <Judged study={study} examination={examination} part="blind" />
    </section>
  );
}
