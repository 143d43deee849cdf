/** A video that follows the cursor on the traces, and moves it while it plays. */

import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { useSignal, useSignalEffect } from "@preact/signals";
import { notify, report } from "../state/notices.ts";
import { FilesButton } from "../ui/controls.tsx";
import { download, stem } from "../ui/download.ts";
import { SettingField } from "../ui/SettingField.tsx";
import { Frames } from "./frames.ts";
import type { TraceView } from "./view.ts";

const OFFSET = {
  key: "offset_s",
  label: "The video begins at",
  help: "The time in the recording of the video's first frame.",
  unit: "s",
  default: "0",
  control: "number",
  range: null,
  optional: false,
  main: true,
} as const;

function Player({ view, content }: { view: TraceView; content: Blob }): VNode {
  const element = useRef<HTMLVideoElement>(null);
  const frames = useRef<Frames | undefined>(undefined);
  const address = useMemo(() => URL.createObjectURL(content), [content]);
  const isReady = useSignal(false);
  const offset_s = (): number => view.doc.video.value?.offset_s ?? 0;
  const seek = (): void => {
    const wanted_s = Math.max(0, (view.selection.value?.to_s ?? view.start_s.value) - offset_s());
    // A step has put the cursor on the frame in view.
    if (Math.abs((frames.current?.shown_s ?? Infinity) - wanted_s) < 1e-6) return;
    // While it plays, the cursor is its own doing unless it has jumped.
    if (element.current && Math.abs(element.current.currentTime - wanted_s) > (element.current.paused ? 0.001 : 0.3))
      element.current.currentTime = wanted_s;
  };
  const moveCursor = (video_s: number): void => {
    const trace = view.selection.peek()?.trace ?? view.layout.peek().rows[0]?.trace;
    if (!trace) return;
    const at_s = video_s + offset_s();
    view.selection.value = { trace, from_s: at_s, to_s: at_s };
    if (at_s < view.start_s.value || at_s > view.start_s.value + view.page_s.value) view.goTo(at_s);
  };
  const lead = (): void => {
    if (!element.current || element.current.paused) return;
    moveCursor(element.current.currentTime);
    requestAnimationFrame(lead);
  };
  const step = (direction: 1 | -1): void => {
    frames.current?.step(direction).then(moveCursor, report);
  };
  useSignalEffect(seek);
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const isTyping = (event.target as Element).closest("input, textarea, select, dialog");
      if (isTyping || !isReady.value) return;
      if (event.key === ",") step(-1);
      if (event.key === ".") step(1);
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
  useLayoutEffect(() => {
    if (element.current) frames.current = new Frames(element.current);
  }, []);
  useEffect(() => () => URL.revokeObjectURL(address), [address]);
  const refused = (): void =>
    notify("This browser cannot play that video. Convert it to WebM or to MP4 with H.264.", true);
  return (
    <>
      <video
        ref={element}
        src={address}
        controls
        playsinline
        aria-label="Video"
        onLoadedMetadata={seek}
        onPlay={lead}
        onLoadedData={() => (isReady.value = true)}
        onError={refused}
      />
      <div class="pair">
        <button disabled={!isReady.value} onClick={() => step(-1)}>
          Previous frame
        </button>
        <button disabled={!isReady.value} onClick={() => step(1)}>
          Next frame
        </button>
      </div>
    </>
  );
}

export function VideoTab({ view }: { view: TraceView }): VNode {
  const { video, summary } = view.doc;
  const shown = video.value;
  const shift = (text: unknown): void => {
    if (shown && Number.isFinite(Number(text))) video.value = { ...shown, offset_s: Number(text) };
  };
  return (
    <>
      {shown && <Player key={shown.content} view={view} content={shown.content} />}
      {shown && (
        <SettingField
          field={{ ...OFFSET, choices: [], scope: "decision", gesture: null, live: null }}
          value={shown.offset_s.toFixed(3)}
          choices={{ events: [], channels: [], runs: [], columns: [] }}
          onChange={(text) => shift(text ?? 0)}
        />
      )}
      {shown && !(shown.content instanceof File) && (
        <button onClick={() => download(`${stem(summary.name)}.webm`, shown.content)}>Save the video</button>
      )}
      <FilesButton onFiles={([content]) => content && (video.value = { content, offset_s: 0 })}>
        Choose a video…
      </FilesButton>
      <p class="hint">
        A video can also be dropped on the page. Drag this panel’s left edge to make it larger. A click on the traces
        shows that moment, and playing or stepping moves the cursor. A camera lags the signals by about a tenth of a
        second.
      </p>
    </>
  );
}
