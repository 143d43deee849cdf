import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { patientsAreHidden } from "../patient/patient.ts";
import { report } from "../state/notices.ts";
import { beingMade, eraseTake, listTakes, openTake, takes } from "./library.ts";
import { rig } from "./rig.ts";
import type { TakeLabel } from "./takes.ts";

function Row({ label }: { label: TakeLabel }): VNode {
  const { id, name, finished } = label;
  const patient = patientsAreHidden.value ? "" : label.patient;
  const erase = (): void => {
    if (confirm(`Erase ${name}${patient ? ` of ${patient}` : ""} from this browser?`)) eraseTake(label).catch(report);
  };
  return (
    <tr>
      <th scope="row">{name}</th>
      <td>{patient}</td>
      {beingMade.value.has(id) ? (
        <td colSpan={2}>Being recorded in another tab</td>
      ) : (
        <>
          <td>{finished ? "" : "Interrupted"}</td>
          <td class="actions">
            <button class="small" aria-label={`Open ${name}`} onClick={() => void openTake(label)}>
              Open
            </button>
            <button class="small" aria-label={`Erase ${name}`} onClick={erase}>
              Erase
            </button>
          </td>
        </>
      )}
    </tr>
  );
}

/** The recordings in the browser's storage: all, or those that were not stopped in order. */
export function Takes({ unfinished }: { unfinished?: boolean }): VNode | null {
  useEffect(() => void listTakes(), []);
  const shown = takes.value.filter(({ id, finished }) => !(unfinished && finished) && id !== rig.ownTake.value);
  if (shown.length === 0) return null;
  const isInterrupted = shown.some(({ id }) => !beingMade.value.has(id));
  const unfinishedHeading = isInterrupted ? "A recording was interrupted, and is kept" : "Another tab is recording";
  return (
    <section class="sheet">
      <h2>{unfinished ? unfinishedHeading : "Recordings in this browser"}</h2>
      <table>
        <tbody>
          {shown.map((label) => (
            <Row key={label.id} label={label} />
          ))}
        </tbody>
      </table>
      {isInterrupted && (
        <p class="hint">
          They have no passphrase, and the browser may discard them. Export each one that you need, and then erase it
          here.
        </p>
      )}
    </section>
  );
}
