/** A message of the core in the page's words. A control that it names is a button that leads there. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useContext } from "preact/hooks";
import type { Field } from "rolandic/internal";
import { isFromMarks } from "../analysis/marked.ts";
import type { Doc } from "../state/doc.ts";
import { messageOf } from "../state/notices.ts";
import { GENERAL, workspace } from "../state/workspace.ts";
import { Dialog } from "./controls.tsx";
import { SettingField } from "./SettingField.tsx";
import { fieldsOf, goToControl, type Speaker, SpeakerContext } from "./vocabulary.ts";
import { partsOf } from "./wording.ts";

/** The settings that make events from a threshold mean something only together. */
const THRESHOLD = "threshold_";

/** The recording that the screen is about. */
function docInView(): Doc | undefined {
  return GENERAL.includes(workspace.screen.value) ? undefined : workspace.current.value;
}

/** For a reader's setting whose own place is on another screen. */
function ReadingDialog({ doc, field, onClose }: { doc: Doc; field: Field; onClose: () => void }): VNode {
  const failure = useSignal("");
  const belongs = ({ key }: Field): boolean =>
    key === field.key || (key.startsWith(THRESHOLD) && field.key.startsWith(THRESHOLD));
  const choices = { events: [], runs: [], columns: [], channels: doc.summary.channels.map(({ name }) => name) };
  return (
    <Dialog title={`How ${doc.summary.name} is read`} onClose={onClose}>
      {workspace.catalogue.value.readerFields.filter(belongs).map((own) => (
        <SettingField
          key={own.key}
          field={own}
          value={doc.opened.value.settings[own.key] ?? own.default}
          choices={choices}
          onChange={(value) => {
            failure.value = "";
            doc.reopen({ [own.key]: value }).catch((problem) => (failure.value = messageOf(problem)));
          }}
        />
      ))}
      <p class="hint">{field.help}</p>
      {failure.value && (
        <p class="notice failure" role="alert">
          <Message text={failure.value} />
        </p>
      )}
    </Dialog>
  );
}

function isOfReader(field: Field): boolean {
  return workspace.catalogue.value.readerFields.includes(field) && field.control !== "hidden";
}

export function canReach(field: Field, { shown }: Speaker): boolean {
  return shown.includes(field.key) || (docInView() !== undefined && (isOfReader(field) || isFromMarks(field)));
}

export function ControlLink({ field }: { field: Field }): VNode {
  const asking = useSignal<Doc | undefined>(undefined);
  if (!canReach(field, useContext(SpeakerContext))) return <>“{field.label}”</>;
  const go = (from: Element): void => {
    if (goToControl(field.key, from)) return;
    if (isOfReader(field)) asking.value = docInView();
    else workspace.screen.value = "traces";
  };
  return (
    <>
      <button type="button" class="link control" onClick={(event) => go(event.currentTarget)}>
        {field.label}
      </button>
      {asking.value && <ReadingDialog doc={asking.value} field={field} onClose={() => (asking.value = undefined)} />}
    </>
  );
}

export function Message({ text }: { text: string }): VNode {
  const summary = docInView()?.summary;
  const literal = [...(summary?.columns ?? []), ...(summary?.channels.map(({ name }) => name) ?? [])];
  const parts = partsOf(text, fieldsOf(useContext(SpeakerContext).kind), literal);
  return <>{parts.map((part) => (typeof part === "string" ? part : <ControlLink field={part} />))}</>;
}
