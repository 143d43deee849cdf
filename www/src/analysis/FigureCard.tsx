/** A figure with its title, its exports and its numbers. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { type Figure, type Presented, rowsCsv, type View } from "rolandic/internal";
import { dark } from "../state/preferences.ts";
import { Cells } from "../ui/Cells.tsx";
import { Dialog, IconButton } from "../ui/controls.tsx";
import { download } from "../ui/download.ts";
import { Message } from "../ui/Message.tsx";
import { useSize } from "../ui/size.ts";
import type { Display } from "./display.ts";
import { showOnTraces } from "./Panels.tsx";
import { Plot } from "./Plot.tsx";
import type { Session } from "./session.ts";
import { isWhole } from "./zoom.ts";

interface Props {
  session: Session;
  result: Presented;
  display: Display;
  figure: Figure;
  index: number;
  /** The start of exported files' names. */
  name: string;
}

const PRINT_SCALE = 3;
const HEADING_HEIGHT = 28;
const MOST_CELLS = 6000;

function Numbers({ rows, onSave }: { rows: string[][]; onSave: () => void }): VNode {
  const [titles = [], ...body] = rows;
  const shown = body.slice(0, Math.ceil(MOST_CELLS / Math.max(1, titles.length)));
  return (
    <>
      <p>
        <button onClick={onSave}>Save as CSV</button>{" "}
        {shown.length < body.length && `The first ${shown.length} of ${body.length} rows are shown.`}
      </p>
      <Cells label="Numbers" titles={titles} rows={shown} />
    </>
  );
}

/** `value` is the place of a click on the x axis. */
function clicked(session: Session, { pick, opens_traces }: Figure, value: number): void {
  if (pick) return session.pick(pick, value);
  if (!opens_traces) return;
  const time_s = value * opens_traces.unit_s;
  showOnTraces(session, opens_traces.run, time_s, time_s);
}

function viewOf({ display, figure }: Props, width: number, height: number): View {
  const zoom = display.zoomOf(figure).value;
  return {
    width,
    height,
    dark: dark.value,
    negative_up: display.negativeUp.value,
    uv_per_mm: display.uvPerMm.value,
    mm_per_s: display.mmPerS.value,
    cursor: figure.follows_cursor ? (display.pointed.value ?? display.kept.value) : undefined,
    zoom: isWhole(zoom) ? undefined : zoom,
  };
}

function Drawing(props: Props & { view: View; scale: number; fillsWindow: boolean }): VNode {
  const { session, figure } = props;
  if (figure.notice !== null) {
    return (
      <p class="hint">
        <Message text={figure.notice} />
      </p>
    );
  }
  return (
    <Plot
      {...props}
      onMove={(key, value) => session.moveCursor(key, value)}
      onPick={(value) => clicked(session, figure, value)}
    />
  );
}

function FullWindow(props: Props & { heading: string; onClose: () => void }): VNode {
  const stage = useRef<HTMLDivElement>(null);
  const { width, height, scale } = useSize(stage).value;
  useEffect(() => stage.current?.querySelector<HTMLElement>(".plot")?.focus(), []);
  return (
    <Dialog title={props.heading} fillsWindow onClose={props.onClose}>
      <div ref={stage} class="stage">
        <Drawing {...props} view={viewOf(props, width, height)} scale={scale} fillsWindow />
      </div>
      <p class="hint">
        {props.figure.caption} Zoom with the wheel, two fingers or + and −, and drag to move. 0 shows all.
      </p>
    </Dialog>
  );
}

export function FigureCard(props: Props): VNode {
  const { session, result, figure, index, name } = props;
  const stage = useRef<HTMLDivElement>(null);
  const { width, scale } = useSize(stage).value;
  const numbers = useSignal<string[][] | undefined>(undefined);
  const fillsWindow = useSignal(false);
  const view = viewOf(props, width, figure.height);
  // An export goes on paper or into a slide, so it is always light and says what it is.
  const printed = { ...view, dark: false, height: view.height + HEADING_HEIGHT };
  const heading = session.runs.value.some((doc) => doc.origin?.simulated)
    ? `${figure.title} (simulated data)`
    : figure.title;
  const file = `${name}-${figure.title.toLowerCase()}`;
  const actions = {
    SVG: async () => download(`${file}.svg`, await result.svg(index, printed, heading), "image/svg+xml"),
    PNG: async () => download(`${file}.png`, await result.png(index, printed, PRINT_SCALE, heading)),
    Numbers: async () => void (numbers.value = await result.table(index, view)),
  };
  return (
    <figure
      class={`sheet ${figure.width}`}
      aria-label={figure.title}
      onKeyDown={({ key, ctrlKey, metaKey }) => {
        if (key === "f" && !ctrlKey && !metaKey && !numbers.value) fillsWindow.value = !fillsWindow.value;
      }}
    >
      <header>
        <h2>{figure.title}</h2>
        {figure.notice === null && (
          <div>
            {Object.entries(actions).map(([label, act]) => (
              <button class="quiet" aria-label={`${label} of ${figure.title}`} onClick={() => void act()}>
                {label}
              </button>
            ))}
            <IconButton
              icon="expand"
              label={`Fill the window with ${figure.title}`}
              onClick={() => (fillsWindow.value = true)}
            />
          </div>
        )}
      </header>
      <div ref={stage} class="stage" style={{ height: `${figure.height}px` }}>
        <Drawing {...props} view={view} scale={scale} fillsWindow={false} />
      </div>
      {fillsWindow.value && <FullWindow {...props} heading={heading} onClose={() => (fillsWindow.value = false)} />}
      {figure.caption && figure.notice === null && <figcaption>{figure.caption}</figcaption>}
      {numbers.value && (
        <Dialog title={heading} onClose={() => (numbers.value = undefined)}>
          <Numbers
            rows={numbers.value}
            onSave={() => void rowsCsv(numbers.value ?? []).then((csv) => download(`${file}.csv`, csv, "text/csv"))}
          />
        </Dialog>
      )}
    </figure>
  );
}
