/** An EDF file whose header names a patient. */

import { edf } from "./edf.js";

/** Code, sex, birth and name. The patient is 72 on the day of the recording, and 73 on the next. */
export const QUOKKA = "Q-4711 F 02-MAY-1951 Quokka_Testcase";

/** Twenty seconds of a tremor at `hz`, recorded on 1 May 2024 at 09:30. */
export function namedEdf(patient = QUOKKA, hz = 5) {
  const bytes = edf(
    ["Acc X"],
    100,
    20,
    (time) => 100 * Math.sin(2 * Math.PI * hz * time) + 3 * Math.sin(1e4 * time ** 2),
  );
  bytes.write(patient.padEnd(80), 8, "latin1");
  bytes.write("Startdate 01-MAY-2024 X X X".padEnd(80), 88, "latin1");
  bytes.write("01.05.2409.30.00", 168, "latin1");
  bytes.write("mg      ", 256 + 96, "latin1");
  return bytes;
}

/** The limits are made up, so that 5 Hz lies outside them at 72 and within them at 73. */
export const PROFILE = {
  rolandic_profile: 1,
  letterhead: { name: "Example Laboratory", address: "First line\nSecond line", logo: "" },
  examiners: ["First Examiner"],
  protocols: [{ name: "Narrow", analysis: "tremor", settings: { band_hz: [2, 20] } }],
  limits: [
    { analysis: "tremor", name: "norms.csv", text: "measure,age,low,high\nfrequency,<73,6,9\nfrequency,73+,4,9\n" },
  ],
  montages: [{ name: "Occipital", derivations: ["O2-O1"] }],
  view: { high_pass_hz: 1, notch_hz: 50 },
};
