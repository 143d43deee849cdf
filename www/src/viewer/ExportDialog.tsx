/** Writes the recording in a format that other programs open. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Settings, Warning } from "rolandic";
import { write } from "rolandic/internal";
import type { Doc } from "../state/doc.ts";
import { hasCode, messageOf } from "../state/notices.ts";
import { workspace } from "../state/workspace.ts";
import { isBlind } from "../study/current.ts";
import { Check, Dialog, Select, TextField } from "../ui/controls.tsx";
import { Warnings } from "../ui/Warnings.tsx";
import { download, fileName, stem } from "../ui/download.ts";
import { counted, digits } from "../ui/format.ts";
import { Message } from "../ui/Message.tsx";
import { SettingField } from "../ui/SettingField.tsx";
import { annotationsOf } from "./notes.ts";

const FORMATS = [
  ["edf", "EDF+, 16 bits"],
  ["bdf", "BDF+, 24 bits"],
  ["vhdr", "BrainVision"],
  ["csv", "CSV"],
  ["avr", "BESA .avr"],
] as const;

export function ExportDialog({ doc, onClose }: { doc: Doc; onClose: () => void }): VNode {
  const [format, typed, settings] = [
    useSignal<string>("edf"),
    useSignal<string | undefined>(undefined),
    useSignal<Settings>({}),
  ];
  const [progress, failure] = [useSignal<number | undefined>(undefined), useSignal("")];
  const written = useSignal<[[string, Blob][], Warning[]] | undefined>(undefined);
  const takesMarks = useSignal(true);
  const annotations = annotationsOf(doc);
  const badChannels = doc.marks.now.value.bad_channels;
  const stopper = useRef(new AbortController());
  useEffect(() => () => stopper.current.abort(), []);
  const used = { ...settings.value, ...(isBlind.value && { anonymize: "on" }) };
  const name =
    typed.value ??
    (used.anonymize === "on" ? `${doc.origin?.simulated ? "simulated-" : ""}recording` : stem(doc.summary.name));
  const changed = (): void => {
    stopper.current.abort();
    [written.value, failure.value] = [undefined, ""];
  };
  const prepare = async (): Promise<void> => {
    changed();
    const { signal } = (stopper.current = new AbortController());
    progress.value = 0;
    try {
      written.value = await write(doc.opened.value.recording, fileName(`${name}.${format.value}`), used, {
        annotations: takesMarks.value ? annotations : [],
        signal,
        onProgress: (share) => (progress.value = share),
      });
    } catch (problem) {
      if (!hasCode(problem, "cancelled")) failure.value = messageOf(problem);
    }
    progress.value = undefined;
  };
  const choices = { events: [], runs: [], columns: [], channels: doc.summary.channels.map((channel) => channel.name) };
  return (
    <Dialog title="Export the recording" onClose={onClose}>
      <div class="pair" onChange={changed}>
        <TextField label="File name" value={name} onInput={(text) => (typed.value = text)} />
        <Select label="Format" value={format.value} options={FORMATS} onChange={(ending) => (format.value = ending)} />
        {workspace.catalogue.value.writerFields.map((field) => (
          <SettingField
            field={field}
            value={(used as Settings)[field.key] ?? field.default}
            choices={choices}
            onChange={(value) => (settings.value = { ...settings.value, [field.key]: value ?? field.default })}
          />
        ))}
        {annotations.length > 0 && (
          <Check checked={takesMarks.value} onChange={(checked) => (takesMarks.value = checked)}>
            Write your {counted(annotations.length, "mark")} as events
          </Check>
        )}
      </div>
      <p class="hint">
        The samples are written as they were recorded, without the viewer’s filters or montage. Inverted channels stay
        inverted. With no channels chosen, all are written.
        {badChannels.length > 0 &&
          ` The new file does not say that you marked ${badChannels.join(", ")} as bad; save the marks for that.`}
      </p>
      {failure.value && (
        <p class="notice failure" role="alert">
          <span>
            <Message text={failure.value} />
          </span>
        </p>
      )}
      <Warnings warnings={written.value?.[1] ?? []} />
      <footer class="buttons">
        {progress.value !== undefined && <progress aria-label="Writing" value={progress.value} />}
        {written.value?.[0].map(([own, content]) => (
          <button class="primary" onClick={() => download(own, content)}>
            Save {own} ({digits(content.size / 1e6, 2)} MB)
          </button>
        )) ?? [
          // In a list as well, so that it becomes the first of those and keeps the focus.
          <button class="primary" onClick={() => progress.value === undefined && void prepare()}>
            Prepare
          </button>,
        ]}
      </footer>
    </Dialog>
  );
}
