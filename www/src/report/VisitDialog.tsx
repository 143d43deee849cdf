/** Puts a report together beside its preview, and prints or saves it. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { type Session, sessionsOf } from "../analysis/session.ts";
import { patientLine, patientsAreHidden } from "../patient/patient.ts";
import { PatientDialog } from "../patient/PatientDialog.tsx";
import { isSamePatient, visitOf } from "../patient/visit.ts";
import type { Doc } from "../state/doc.ts";
import { workspace } from "../state/workspace.ts";
import { Check, Dialog, TextField, toggled } from "../ui/controls.tsx";
import { download, stem } from "../ui/download.ts";
import { type AddedPage, pagesOf } from "./pages.ts";
import { usePreview } from "./preview.tsx";
import { type Contents, examinerOf, examiners, reportedPatient, signerOf } from "./visit.ts";

/** What could go into a report of `doc`: nothing that names somebody else. */
function offered(doc: Doc): { sessions: Session[]; pages: Contents["pages"] } {
  const others = workspace.docs.value.filter((other) => other !== doc && isSamePatient(doc, other) !== false);
  const docs = [doc, ...others];
  return {
    sessions: docs.flatMap(sessionsOf).filter((session) => session.isUsed.value && !session.failure.value),
    pages: docs.flatMap((doc) => pagesOf(doc).value.map((page) => ({ doc, page }))),
  };
}

export function hasReport(doc: Doc): boolean {
  return pagesOf(doc).value.length > 0 || sessionsOf(doc).some((session) => session.isUsed.value);
}

/** The analysis in view, and those of the visit that have a conclusion. */
function firstChoice(doc: Doc, inView: Session | undefined): Session[] {
  const { sessions, pages } = offered(doc);
  const concluded = sessions.filter((session) => session.conclusion.value && visitOf(doc).includes(session.doc));
  const chosen = [...new Set([...(inView ? [inView] : []), ...concluded])];
  const isEmpty = chosen.length === 0 && !pages.some((one) => one.doc === doc);
  return isEmpty ? sessions.filter((session) => session.doc === doc) : chosen;
}

function filesOf({ doc, runs }: Session): string {
  const more = runs.value.length - 1;
  return more > 0 ? `${doc.summary.name} and ${more} more` : doc.summary.name;
}

export function VisitDialog({ doc, shown, onClose }: Pick<Contents, "doc" | "shown"> & { onClose: () => void }): VNode {
  const chosen = useSignal(firstChoice(doc, shown?.session));
  const chosenPages = useSignal<readonly AddedPage[]>(visitOf(doc).flatMap((one) => pagesOf(one).value));
  const full = useSignal(false);
  const isEditing = useSignal(false);

  const all = offered(doc);
  const sessions = [...new Set([...all.sessions, ...chosen.value])];
  const pages = all.pages.filter(({ page }) => chosenPages.value.includes(page));
  const patient = reportedPatient(doc);
  const key = JSON.stringify([
    chosen.value.map((session) => [sessions.indexOf(session), session.conclusion.value]),
    pages.map((one) => all.pages.indexOf(one)),
    [doc, ...workspace.docs.value].map(reportedPatient),
    signerOf(doc),
    full.value,
  ]);
  const preview = usePreview({ doc, sessions: chosen.value, pages, full: full.value, shown }, key);
  const save = (): void => {
    const kinds = chosen.value.map(({ description }) => description.kind);
    const name = [patientsAreHidden.value ? "" : stem(doc.summary.name), ...new Set(kinds), "report.html"];
    download(name.filter(Boolean).join("-"), preview.html, "text/html");
  };
  // The browser would print the screen behind the preview.
  const printByKey = (event: KeyboardEvent): void => {
    if (event.key !== "p" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    event.stopPropagation();
    if (preview.isFresh) preview.print();
  };
  const remove = (owner: Doc, page: AddedPage): void =>
    void (pagesOf(owner).value = toggled(pagesOf(owner).value, page, false));

  return (
    <Dialog title="Report" onClose={onClose}>
      <div class="reporting" onKeyDown={printByKey}>
        <div class="form">
          {patient && (
            <p>
              {patientLine(patient) || "The patient is not named."}{" "}
              <button class="link" onClick={() => (isEditing.value = true)}>
                Edit the patient…
              </button>
            </p>
          )}
          <fieldset>
            <legend>In this report</legend>
            {sessions.map((session) => (
              <Check
                checked={chosen.value.includes(session)}
                onChange={(isIn) => (chosen.value = toggled(chosen.value, session, isIn))}
              >
                {session.description.title} <small>{filesOf(session)}</small>
              </Check>
            ))}
            {all.pages.map(({ doc: owner, page }) => (
              <div class="added">
                <Check
                  checked={chosenPages.value.includes(page)}
                  onChange={(isIn) => (chosenPages.value = toggled(chosenPages.value, page, isIn))}
                >
                  {page.title} <small>{owner.summary.name}</small>
                </Check>
                <button class="quiet" aria-label={`Remove ${page.title}`} onClick={() => remove(owner, page)}>
                  Remove
                </button>
              </div>
            ))}
            <Check checked={full.value} onChange={(isFull) => (full.value = isFull)}>
              Appendix: methods and all figures
            </Check>
          </fieldset>
          {chosen.value.map(({ description, conclusion }) => (
            <TextField
              label={chosen.value.length > 1 ? `Your conclusion: ${description.title}` : "Your conclusion"}
              type="lines"
              value={conclusion.value}
              onInput={(text) => (conclusion.value = text)}
            />
          ))}
          <TextField
            label="Examiner"
            value={signerOf(doc)}
            known={examiners()}
            onInput={(text) => (examinerOf(doc).value = text)}
          />
          <p class="buttons">
            <button class="primary" disabled={!preview.isFresh} onClick={preview.print}>
              Print…
            </button>
            <button disabled={!preview.isFresh} onClick={save}>
              Save the report
            </button>
          </p>
          <p class="hint">
            For a PDF, print it and choose that as the printer. The letterhead is set under Laboratory.
          </p>
        </div>
        {preview.view}
      </div>
      {patient && isEditing.value && <PatientDialog doc={doc} onClose={() => (isEditing.value = false)} />}
    </Dialog>
  );
}
