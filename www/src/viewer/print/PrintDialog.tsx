/** Prints the page in view to scale, saves it as a picture, or adds it to the report. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { patientLine, shownPatient } from "../../patient/patient.ts";
import { addToReport } from "../../report/pages.ts";
import { messageOf } from "../../state/notices.ts";
import { Dialog, Select } from "../../ui/controls.tsx";
import { download, stem } from "../../ui/download.ts";
import type { TraceView } from "../view.ts";
import { drawSheet, svgText } from "./drawing.tsx";
import { PAPERS, REPORT_ROOM, type Sheet, sheetOf } from "./sheet.ts";

type Paper = keyof typeof PAPERS;

/** About 250 dots an inch. */
const PNG_PIXELS_PER_MM = 10;

interface Drawn {
  sheet: Sheet;
  svg: Blob;
  address: string;
}

async function pngOf({ sheet, address }: Drawn): Promise<Blob> {
  const image = Object.assign(new Image(), { src: address });
  await image.decode();
  const canvas = new OffscreenCanvas(sheet.width * PNG_PIXELS_PER_MM, sheet.height * PNG_PIXELS_PER_MM);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob({ type: "image/png" });
}

export function PrintDialog({ view, onClose }: { view: TraceView; onClose: () => void }): VNode {
  const { doc } = view;
  const paper = useSignal<Paper>(/-(US|CA|MX)$/.test(navigator.language) ? "letter" : "a4");
  const drawn = useSignal<Drawn | undefined>(undefined);
  const failure = useSignal("");
  const isInReport = useSignal(false);
  const fail = (problem: unknown): void => void (failure.value = messageOf(problem));
  const patient = shownPatient(doc);

  // While the dialog is open, the sheet is all that the browser prints.
  useEffect(() => {
    const printed = Object.assign(document.createElement("div"), { className: `printed-traces ${paper.value}` });
    document.body.append(printed);
    sheetOf(view, PAPERS[paper.value]).then((sheet) => {
      if (!printed.isConnected) return;
      const heading = patient ? [patientLine(patient), doc.summary.name].filter(Boolean).join(" · ") : "";
      const element = drawSheet(view, sheet, heading);
      printed.append(element);
      const svg = new Blob([svgText(element)], { type: "image/svg+xml" });
      drawn.value = { sheet, svg, address: URL.createObjectURL(svg) };
    }, fail);
    return () => {
      printed.remove();
      URL.revokeObjectURL(drawn.peek()?.address ?? "");
      drawn.value = undefined;
    };
  }, [paper.value]);

  const name = `${patient ? stem(doc.summary.name) : "traces"}-${Math.floor(view.start_s.value)}s`;
  const toReport = async (): Promise<void> => {
    const svg = svgText(drawSheet(view, await sheetOf(view, REPORT_ROOM), ""));
    addToReport({ title: `Traces from ${view.timeText(view.start_s.value, 1)}`, svg }, doc);
    isInReport.value = true;
  };
  const shown = drawn.value;
  return (
    <Dialog title="Print this page" onClose={onClose}>
      <div class="preview">{shown && <img src={shown.address} alt="The sheet as it is printed" />}</div>
      {failure.value && (
        <p class="notice failure" role="alert">
          {failure.value}
        </p>
      )}
      <footer>
        <Select<Paper>
          label="Paper"
          bare
          value={paper.value}
          options={(Object.keys(PAPERS) as Paper[]).map((key) => [key, PAPERS[key].name])}
          onChange={(key) => (paper.value = key)}
        />
        <span class="hint spacer">{shown && `${shown.sheet.mmPerS} mm/s, when printed at 100%.`}</span>
        <button disabled={!shown || isInReport.value} onClick={() => void toReport().catch(fail)}>
          {isInReport.value ? "Added to the report" : "Add to the report"}
        </button>
        <button disabled={!shown} onClick={() => shown && download(`${name}.svg`, shown.svg)}>
          Save SVG
        </button>
        <button
          disabled={!shown}
          onClick={() => shown && void pngOf(shown).then((png) => download(`${name}.png`, png), fail)}
        >
          Save PNG
        </button>
        <button class="primary" disabled={!shown} onClick={() => print()}>
          Print
        </button>
      </footer>
    </Dialog>
  );
}
