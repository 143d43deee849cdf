import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { discardTake, type TakeLabel } from "./takes.ts";
import { listTakes, openTake, takes } from "./library.ts";
import { rig } from "./rig.ts";

/** The recordings in the browser's storage: all, or those that were not stopped in order. */
export function Takes({ unfinished }: { unfinished?: boolean }): VNode | null {
  useEffect(() => void listTakes(), []);
  const shown = takes.value.filter(
    ({ id, finished }) => !(unfinished && finished) && id !== rig.taking.value?.label.id,
  );
  const erase = async ({ id, name }: TakeLabel): Promise<void> => {
    if (confirm(`Erase ${name} from this browser?`)) await discardTake(id).then(listTakes);
  };
  if (shown.length === 0) return null;
  return (
    <section class="sheet">
      <h2>{unfinished ? "A recording was interrupted, and is kept" : "Recordings in this browser"}</h2>
      <table>
        <tbody>
          {shown.map((label) => (
            <tr key={label.id}>
              <th scope="row">{label.name}</th>
              <td>{label.finished ? "" : "Interrupted"}</td>
              <td class="actions">
                <button class="small" aria-label={`Open ${label.name}`} onClick={() => void openTake(label)}>
                  Open
                </button>
                <button class="small" aria-label={`Erase ${label.name}`} onClick={() => void erase(label)}>
                  Erase
                </button>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <p class="hint">
        They are not locked, and the browser may discard them. Export each one that you need, and then erase it here.
      </p>
    </section>
  );
}
