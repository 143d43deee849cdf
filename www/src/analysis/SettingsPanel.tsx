import { batch } from "@preact/signals";
import type { VNode } from "preact";
import type { Field } from "rolandic/internal";
import { KeepProtocol, ProtocolChoice } from "../profile/Protocols.tsx";
import { Check, Select, toggled } from "../ui/controls.tsx";
import { counted } from "../ui/format.ts";
import { asText, type Choices, hasControl, SettingField } from "../ui/SettingField.tsx";
import type { Display } from "./display.ts";
import { isFromMarks } from "./marked.ts";
import type { Session } from "./session.ts";

function scales(steps: readonly number[], unit: string): (readonly [number | undefined, string])[] {
  return [[undefined, "Automatic"], ...steps.map((step) => [step, `${step} ${unit}`] as const)];
}

function Runs({ session }: { session: Session }): VNode | null {
  const [docs, runs] = [session.candidates.value, session.runs.value];
  if (docs.length < 2) return null;
  return (
    <fieldset class="runs">
      <legend>{session.description.takes === "patients" ? "Patients" : "Runs of this examination"}</legend>
      {docs.map((doc) => (
        <Check
          checked={runs.includes(doc)}
          disabled={doc === session.doc}
          onChange={(checked) => session.include(toggled(runs, doc, checked))}
        >
          {doc.summary.name}
        </Check>
      ))}
      {docs.length > 2 && runs.length < docs.length && (
        <button class="link" onClick={() => session.include(docs)}>
          Use all open files
        </button>
      )}
    </fieldset>
  );
}

function Marked({ session }: { session: Session }): VNode | null {
  const marks = session.runs.value.map((doc) => doc.marks.now.value);
  const [channels, spans] = [
    new Set(marks.flatMap((marked) => marked.bad_channels)).size,
    marks.flatMap((marked) => marked.bad_spans).length,
  ];
  if (channels + spans === 0) return null;
  return (
    <p class="hint">
      Left out, as marked on the traces: {counted(channels, "channel")} and {counted(spans, "span")}.
    </p>
  );
}

function choicesOf({ doc, runs }: Session): Choices {
  return {
    events: doc.eventCounts.value,
    eventAliases: doc.info.value?.event_aliases,
    channels: doc.summary.channels.map(({ name }) => name),
    runs: runs.value.map(({ summary }) => summary.name),
    columns: doc.summary.columns,
  };
}

/** The settings that have a control in the panel. */
export function shownFields(session: Session): Field[] {
  const unused = (!session.failure.value && session.result.value?.unused_settings) || [];
  const choices = choicesOf(session);
  return session.description.fields.filter(
    (field) => !isFromMarks(field) && !unused.includes(field.key) && hasControl(field, choices),
  );
}

/** A table's columns are guessed together. So a change to one thing keeps the value and the groups that are in view. */
function keepColumns(session: Session): void {
  const columns = shownFields(session).filter(({ control, main }) => control === "column" && main);
  const shown = columns.map((field) => [field.key, asText(session.valueOf(field))] as const);
  session.edit(Object.fromEntries(shown.filter(([, title]) => title !== "")));
}

export function SettingsPanel({ session, display }: { session: Session; display: Display }): VNode {
  const { description, cursorsKey } = session;
  const choices = choicesOf(session);
  const fields = shownFields(session);
  const control = (field: Field): VNode => (
    <SettingField
      key={field.key}
      field={field}
      value={session.valueOf(field)}
      choices={choices}
      onChange={(value) =>
        batch(() => {
          keepColumns(session);
          session.editField(field, value);
        })
      }
    />
  );
  const { preset, ...changed } = session.edits.value;
  const showsPotentials = session.result.value?.figures.some((figure) => figure.has_potentials);
  return (
    <aside class="panel settings" aria-label="Settings">
      <Runs session={session} />
      <ProtocolChoice session={session} />
      {description.presets.length > 1 && (
        <Select
          label="Preset"
          value={session.preset.value?.name ?? ""}
          options={description.presets.map(({ name, label }) => [name, label])}
          onChange={(name) => session.choosePreset(name)}
        />
      )}
      {fields.filter(({ main }) => main).map(control)}
      <Marked session={session} />
      {cursorsKey && changed[cursorsKey] && (
        <button onClick={() => session.edit({ [cursorsKey]: undefined })}>Put the cursors back</button>
      )}
      <details class="more">
        <summary>More</summary>
        {fields.filter(({ main }) => !main).map(control)}
      </details>
      <button disabled={Object.keys(changed).length === 0} onClick={() => (session.edits.value = { preset })}>
        Reset to the preset
      </button>
      <KeepProtocol session={session} />
      <fieldset hidden={!showsPotentials}>
        <legend>Display of potentials</legend>
        <Check checked={display.negativeUp.value} onChange={(checked) => (display.negativeUp.value = checked)}>
          Negative up
        </Check>
        <div class="pair">
          <Select
            label="Amplitude"
            value={display.uvPerMm.value}
            options={scales([0.05, 0.1, 0.2, 0.5, 1, 2, 5], "µV/mm")}
            onChange={(scale) => (display.uvPerMm.value = scale)}
          />
          <Select
            label="Time"
            value={display.mmPerS.value}
            options={scales([50, 100, 200, 500, 1000, 2000, 4000], "mm/s")}
            onChange={(speed) => (display.mmPerS.value = speed)}
          />
        </div>
      </fieldset>
    </aside>
  );
}
