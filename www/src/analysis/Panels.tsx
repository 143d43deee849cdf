/** Tables that the core lays out beside the figures, with the decisions that can be taken in them. */

import { batch, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { Action, Panel, PanelRow } from "rolandic/internal";
import { play } from "../microelectrode/sound.ts";
import { report } from "../state/notices.ts";
import { workspace } from "../state/workspace.ts";
import { download, stem } from "../ui/download.ts";
import { Message } from "../ui/Message.tsx";
import { viewOf } from "../viewer/view.ts";
import { CellControl, enter } from "./CellControl.tsx";
import type { Session } from "./session.ts";

const UNFOLDED_ROWS = 16;

/** Goes to the traces of a run, with this stretch in the middle. */
export function showOnTraces(session: Session, run: number, start_s: number, end_s: number): void {
  const doc = session.runs.value[run];
  if (!doc) return;
  viewOf(doc).reveal(start_s, end_s);
  workspace.current.value = doc;
  workspace.screen.value = "traces";
}

function take(session: Session, { act }: Action): void {
  if ("set" in act) return session.edit(act.set);
  if ("enter" in act) return enter(session, ...act.enter);
  if ("show" in act) return showOnTraces(session, act.show.run, act.show.start_s, act.show.end_s);
  if ("play" in act) {
    const doc = session.runs.value[act.play.run];
    if (doc) play(doc, act.play).catch(report);
    return;
  }
  if ("mark_bad" in act) {
    const { run, start_s, end_s } = act.mark_bad;
    return session.runs.value[run]?.marks.addSpan({ start_s, end_s });
  }
  const { run, ending, text } = act.download;
  const doc = session.runs.value[run];
  if (doc) download(`${stem(doc.summary.name)}${ending}`, text);
}

export function Actions({ session, actions, of }: { session: Session; actions: Action[]; of: string }): VNode {
  return (
    <>
      {actions.map((action) => (
        <button class="small" aria-label={`${action.label}: ${of}`} onClick={() => take(session, action)}>
          {action.label}
        </button>
      ))}
    </>
  );
}

function Cells({ session, row, titles }: { session: Session; row: PanelRow; titles: string[] }): VNode {
  const { cells, editors = [] } = row;
  return (
    <>
      {cells.map((cell, column) => {
        const editor = editors.find((found) => found.column === column);
        if (editor)
          return <CellControl session={session} editor={editor} label={`${titles[column]}, ${row.cells[0]}`} />;
        return <td>{cell}</td>;
      })}
    </>
  );
}

export function PanelSheet({ session, panel }: { session: Session; panel: Panel }): VNode {
  const unfolded = useSignal(false);
  const { title, hint, titles, rows } = panel;
  const suggested = rows.flatMap(({ editors = [] }) => editors).filter(({ is_suggested }) => is_suggested);
  const confirm = (): void => batch(() => suggested.forEach(({ place, chosen }) => enter(session, place, chosen)));
  const hasActions = rows.some(({ actions }) => actions.length > 0);
  return (
    <section class="sheet" aria-label={title}>
      <h2>{title}</h2>
      <table>
        <thead>
          <tr>
            {titles.map((text) => (
              <th scope="col">{text}</th>
            ))}
            {hasActions && <td />}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, unfolded.value ? undefined : UNFOLDED_ROWS).map((row) => (
            <tr>
              <Cells session={session} row={row} titles={titles} />
              {hasActions && (
                <td class="actions">
                  <Actions session={session} actions={row.actions} of={row.cells.slice(0, 2).join(", ")} />
                </td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length > UNFOLDED_ROWS && (
        <button class="link" aria-expanded={unfolded.value} onClick={() => (unfolded.value = !unfolded.value)}>
          {unfolded.value ? "Show fewer" : `Show all ${rows.length} rows`}
        </button>
      )}
      {hint && (
        <p class="hint">
          <Message text={hint} />
        </p>
      )}
      {suggested.length > 0 && (
        <button class="small" onClick={confirm}>
          Confirm the suggestions
        </button>
      )}
    </section>
  );
}
