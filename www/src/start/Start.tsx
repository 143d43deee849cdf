import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import mneLicence from "../../../assets/licences/mne.txt?raw";
import mricronLicence from "../../../assets/licences/mricron.txt?raw";
import spharapyLicence from "../../../assets/licences/spharapy.txt?raw";
import ownLicence from "../../../LICENSE?raw";
import { Takes } from "../record/Takes.tsx";
import { OpenButton } from "../shell/Header.tsx";
import { Dialog, Icon } from "../ui/controls.tsx";
import { openSample, samples } from "./samples.ts";

const LICENCES = [
  ["Rolandic", ownLicence],
  ["The median-nerve SEP, from SpharaPy", spharapyLicence],
  ["The 10-05 positions (Oostenveld and Praamstra 2001), from MNE-Python", mneLicence],
  [
    "The Colin 27 brain (Holmes and others 1998), AAL (Tzourio-Mazoyer and others 2002) and Brodmann's areas, from MRIcron",
    mricronLicence,
  ],
];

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
        <ul class="samples">
          {samples.value.map((sample) => (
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
        <p class="hint">
          Rolandic is not a medical device. It gives measurements, never a diagnosis.{" "}
          <button class="link" onClick={() => (licences.value = true)}>
            Licences
          </button>
        </p>
      </div>
      {licences.value && (
        <Dialog title="Licences" onClose={() => (licences.value = false)}>
          {LICENCES.map(([title, text]) => (
            <section>
              <h3>{title}</h3>
              <pre>{text}</pre>
            </section>
          ))}
        </Dialog>
      )}
    </main>
  );
}
