import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import licenceTexts from "../../../pkg/dist/LICENCES.txt?raw";
import { Takes } from "../record/Takes.tsx";
import { OpenButton } from "../shell/Header.tsx";
import { saveCopy } from "../shell/offline.ts";
import { workspace } from "../state/workspace.ts";
import { Dialog, Icon } from "../ui/controls.tsx";
import { openSample, samples } from "./samples.ts";

/** Under the analysis that each opens on, in the catalogue's order. */
function Samples(): VNode {
  const groups = workspace.catalogue.value.analyses
    .map(({ kind, title }) => ({ title, own: samples.value.filter((sample) => sample.kind === kind) }))
    .filter(({ own }) => own.length > 0);
  return (
    <>
      {groups.map(({ title, own }) => (
        <section class="sample-groups" aria-label={`Samples: ${title}`}>
          <h3>{title}</h3>
          <ul class="samples">
            {own.map((sample) => (
              <li>
                <button onClick={() => void openSample(sample)}>
                  <span class="badge">{sample.badge}</span>
                  <b>{sample.title}</b>
                  <span>{sample.about}</span>
                  {!sample.simulated && <small>{sample.credit}</small>}
                </button>
              </li>
            ))}
          </ul>
        </section>
      ))}
    </>
  );
}

export function Start(): VNode {
  const licences = useSignal(false);
  return (
    <main class="start">
      <div>
        <h1>A clinical neurophysiology laboratory in one page</h1>
        <p class="intro">Recordings are read and analysed on this machine. Nothing is sent anywhere.</p>
        <Takes unfinished />
        <section class="dropzone" aria-label="Open a recording">
          <Icon name="open" />
          <p>Drop a recording or a folder here</p>
          <OpenButton primary>Choose files</OpenButton>
          <p class="hint">
            EDF, BDF, BrainVision, Spike2, EEGLAB, Nihon Kohden, Persyst, averages, tables such as a phone’s CSV, zips
            and studies
          </p>
        </section>
        <h2>Samples</h2>
        <Samples />
        <p class="hint">Rolandic is not a medical device. It gives measurements, never a diagnosis.</p>
        <p class="hint links">
          <a href="#manual/first-analysis">A first analysis</a>
          <a href="#manual/privacy">Privacy</a>
          <button class="link" onClick={saveCopy}>
            Save a copy of Rolandic
          </button>
          <button class="link" onClick={() => (licences.value = true)}>
            Licences
          </button>
        </p>
      </div>
      {licences.value && (
        <Dialog title="Licences" onClose={() => (licences.value = false)}>
          <pre tabindex={0}>{licenceTexts}</pre>
        </Dialog>
      )}
    </main>
  );
}
