import type { VNode } from "preact";
import type { Field } from "rolandic/internal";
import type { Doc } from "../state/doc.ts";
import { report } from "../state/notices.ts";
import { workspace } from "../state/workspace.ts";
import { Warnings } from "../ui/Warnings.tsx";
import { digits, duration } from "../ui/format.ts";
import { SettingField } from "../ui/SettingField.tsx";
import type { TraceView } from "./view.ts";

export function isForTables({ key }: Field): boolean {
  return ["rate_hz", "time_column", "time_unit", "separator", "decimal", "unit", "sheet"].includes(key);
}

/** Settings that change how the file is read. A change opens it again. */
export function ReaderSettings({ doc, which }: { doc: Doc; which: (field: Field) => boolean }): VNode {
  const choices = { events: [], runs: [], columns: [], channels: doc.summary.channels.map(({ name }) => name) };
  return (
    <>
      {workspace.catalogue.value.readerFields
        .filter((field) => which(field) && (field.key !== "sheet" || /\.xls/i.test(doc.summary.name)))
        .map((field) => (
          <SettingField
            key={field.key}
            field={field}
            value={doc.opened.value.settings[field.key] ?? field.default}
            choices={choices}
            onChange={(value) => void doc.reopen({ [field.key]: value }).catch(report)}
          />
        ))}
    </>
  );
}

export function FileTab({ view: { doc } }: { view: TraceView }): VNode {
  const { format, files, channels, preview, positions } = doc.summary;
  const rates = [...new Set(channels.map(({ rate_hz }) => digits(rate_hz, 6)))];
  const facts = {
    Format: format,
    Files: files.join(", "),
    Length: duration(doc.duration_s.value),
    Channels: channels.length,
    Rate: rates.length > 0 ? `${rates.join(", ")} Hz` : "None",
    ...(positions && { Electrodes: `From a file, ${positions}` }),
  };
  const hasTriggers = channels.some(({ kind }) => kind === "trigger");
  return (
    <>
      <dl>
        {Object.entries(facts).map(([name, fact]) => (
          <>
            <dt>{name}</dt>
            <dd>{fact}</dd>
          </>
        ))}
      </dl>
      <Warnings warnings={(doc.info.value ?? doc.summary).warnings} />
      <ReaderSettings
        doc={doc}
        which={(field) =>
          isForTables(field)
            ? preview !== null
            : field.key === "electrodes" || (field.key === "trigger_mask" && hasTriggers)
        }
      />
    </>
  );
}
