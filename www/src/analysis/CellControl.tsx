/** The controls in the cells of a table that the user corrects. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { CellEditor, CellPlace } from "rolandic/internal";
import { Check, Select, toggled } from "../ui/controls.tsx";
import type { Session } from "./session.ts";
import "./cells.css";

type Cells = Readonly<Record<string, readonly string[]>>;

/** Stands for "Other…" among the options. */
const OTHER = Symbol("other");

/** Writes `names` at one place of a setting, and keeps all others. */
export function enter(session: Session, { setting, run, key }: CellPlace, names: readonly string[]): void {
  const given = session.edits.value[setting];
  const before: unknown[] = Array.isArray(given) ? given : [];
  const cellsOf = (index: number): Cells => {
    const cells = before[index];
    return typeof cells === "object" && cells !== null ? (cells as Cells) : {};
  };
  const after = session.runs.value.map((_, index) =>
    index === run ? { ...cellsOf(index), [key]: names } : cellsOf(index),
  );
  session.edit({ [setting]: after });
}

interface Props {
  session: Session;
  editor: CellEditor;
  label: string;
}

function Several({ session, editor, label }: Props): VNode {
  // What was just ticked counts, though the result that shows it has yet to come.
  const { setting, run, key } = editor.place;
  const entered = (session.edits.value[setting] as readonly (Cells | undefined)[] | undefined)?.[run]?.[key];
  const chosen = Array.isArray(entered) ? (entered as string[]) : editor.chosen;
  const text = chosen.join(", ") || "None";
  return (
    <details class="picker">
      <summary aria-label={`${label}: ${text}`} title={text}>
        {text}
      </summary>
      <div role="group" aria-label={label}>
        {editor.options.map((name) => (
          <Check
            checked={chosen.includes(name)}
            onChange={(checked) => enter(session, editor.place, toggled(chosen, name, checked))}
          >
            {name}
          </Check>
        ))}
      </div>
    </details>
  );
}

function One({ session, editor, label }: Props): VNode {
  const isTyping = useSignal(false);
  const take = (name: string): void => {
    isTyping.value = false;
    enter(session, editor.place, name === "" ? [] : [name]);
  };
  if (isTyping.value) {
    return (
      <input
        type="text"
        aria-label={label}
        ref={(input) => input?.focus()}
        onChange={(event) => take(event.currentTarget.value.trim())}
        onBlur={() => (isTyping.value = false)}
      />
    );
  }
  const options: [string | typeof OTHER, string][] = [["", "not stated"]];
  options.push(...editor.options.map((name): [string, string] => [name, name]));
  if (editor.kind === "name") options.push([OTHER, "Other…"]);
  return (
    <Select
      bare
      label={label}
      value={editor.chosen[0] ?? ""}
      options={options}
      onChange={(name) => {
        if (name === OTHER) isTyping.value = true;
        else take(name);
      }}
    />
  );
}

export function CellControl(props: Props): VNode {
  const { kind, is_suggested } = props.editor;
  return (
    <td class={is_suggested ? "edited suggested" : "edited"} title={is_suggested ? "Suggested by a name" : undefined}>
      {kind === "several" ? <Several {...props} /> : <One {...props} />}
    </td>
  );
}
