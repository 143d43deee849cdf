/** Where a study is kept, and its passphrase. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { OpenButton } from "../shell/Header.tsx";
import { report } from "../state/notices.ts";
import { persist } from "../state/storage.ts";
import { Check, TextField } from "../ui/controls.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";
import { eraseEverything, kept, listKept, locked, newStudy, openKept } from "./current.ts";
import { newKey } from "./lock.ts";
import { discard, type Label } from "./shelf.ts";
import type { Study } from "./study.ts";

const DISCARDS =
  "A browser may discard what it keeps: when its data are cleared, when a private window closes, when the disk runs short, or after days without a visit. Save a file as well.";

export function KeepDialog({ study, onClose }: { study: Study; onClose: () => void }): VNode {
  const [inBrowser, isLocked] = [useSignal(true), useSignal(study.key.value !== undefined)];
  const [passphrase, again] = [useSignal(""), useSignal("")];
  const submit = async (): Promise<void> => {
    let key = isLocked.value ? study.key.value : undefined;
    if (isLocked.value && (passphrase.value || !key)) {
      if (passphrase.value.length < 8)
        throw new Error("A passphrase needs at least 8 characters. Several words are best.");
      if (passphrase.value !== again.value) throw new Error("The two passphrases differ. Type both again.");
      key = await newKey(passphrase.value);
    }
    await study.keep(inBrowser.value, key);
    if (inBrowser.value) void persist();
  };
  return (
    <FormDialog title="Keep and lock" action="Apply" onSubmit={submit} onClose={onClose}>
      <Check checked={inBrowser.value} onChange={(checked) => (inBrowser.value = checked)}>
        Keep it in this browser, saved at each change
      </Check>
      <p class="hint">{DISCARDS}</p>
      <Check checked={isLocked.value} onChange={(checked) => (isLocked.value = checked)}>
        Lock it with a passphrase
      </Check>
      <p class="hint">
        The lock covers the copy in the browser and every file saved from now on. Without it, other pages opened from
        this disk may be able to read the browser’s copy. A lost passphrase cannot be recovered.
      </p>
      {isLocked.value && (
        <div class="pair">
          <TextField
            label={study.key.value ? "New passphrase, if any" : "Passphrase"}
            type="password"
            value={passphrase.value}
            onInput={(text) => (passphrase.value = text)}
          />
          <TextField
            label="The same again"
            type="password"
            value={again.value}
            onInput={(text) => (again.value = text)}
          />
        </div>
      )}
    </FormDialog>
  );
}

export function UnlockDialog({ open }: { open: (passphrase: string) => Promise<void> }): VNode {
  const passphrase = useSignal("");
  return (
    <FormDialog
      title="This study is locked"
      action="Unlock"
      onSubmit={() => open(passphrase.value)}
      onClose={() => (locked.value = undefined)}
    >
      <TextField
        label="Passphrase"
        type="password"
        value={passphrase.value}
        onInput={(text) => (passphrase.value = text)}
      />
    </FormDialog>
  );
}

function KeptStudy({ label }: { label: Label }): VNode {
  const title = label.lock ? "A locked study" : label.title;
  const erase = async (): Promise<void> => {
    if (confirm(`Erase "${title}" from this browser?`)) await discard(label.id).then(listKept);
  };
  return (
    <tr>
      <th scope="row">{title}</th>
      <td>{new Date(label.changed).toLocaleString()}</td>
      <td class="actions">
        <button class="small" aria-label={`Open ${title}`} onClick={() => openKept(label)}>
          Open
        </button>
        <button class="small" aria-label={`Erase ${title}`} onClick={() => void erase()}>
          Erase
        </button>
      </td>
    </tr>
  );
}

/** The screen while no study is open. */
export function Studies(): VNode {
  useEffect(() => void listKept(), []);
  return (
    <main class="start">
      <div>
        <h1>Studies</h1>
        <p class="intro">A study holds subjects, their examinations, results and rating scales, and compares them.</p>
        <p class="buttons">
          <button class="primary" onClick={newStudy}>
            New study
          </button>
          <OpenButton>Open a study file…</OpenButton>
        </p>
        {kept.value.length > 0 && (
          <section class="sheet">
            <h2>Kept in this browser</h2>
            <table>
              <tbody>
                {kept.value.map((label) => (
                  <KeptStudy key={label.id} label={label} />
                ))}
              </tbody>
            </table>
            <p class="hint">{DISCARDS}</p>
          </section>
        )}
        <p class="hint">
          Nothing is stored unless you keep it or record it.{" "}
          <button class="link" onClick={() => void eraseEverything().catch(report)}>
            Erase everything
          </button>
        </p>
      </div>
    </main>
  );
}
