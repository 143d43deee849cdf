import { signal, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Doc } from "../state/doc.ts";
import { report } from "../state/notices.ts";
import { workspace } from "../state/workspace.ts";
import { Check, Dialog, Select, TextField } from "../ui/controls.tsx";
import { clock } from "../ui/format.ts";
import { Paper } from "../viewer/Paper.tsx";
import { Toolbar } from "../viewer/Toolbar.tsx";
import { viewOf } from "../viewer/view.ts";
import { maySleep } from "./awake.ts";
import { camera, switchCamera } from "./camera.ts";
import { details } from "./details.ts";
import { liveAnalyses, LiveAnalysis } from "./LiveAnalysis.tsx";
import { now_s } from "./protocol.ts";
import { Chooser, Connected } from "./Recorders.tsx";
import { rig } from "./rig.ts";
import { Takes } from "./Takes.tsx";
import { Tasks } from "./Tasks.tsx";

const analysed = signal<string>("");

function LiveTraces({ doc }: { doc: Doc }): VNode {
  const view = viewOf(doc);
  useEffect(() => {
    view.speed.value = 30;
    const stops = [view.follow(), doc.duration_s.subscribe(() => view.goTo(Infinity))];
    return () => stops.forEach((stop) => stop());
  }, [view]);
  // The first samples are too few to choose scales by, and a live analysis takes half the height.
  useEffect(() => view.fitScales(true), [view.size.value.height, doc.duration_s.value > 3]);
  return (
    <>
      <Toolbar view={view} />
      <Paper view={view} />
    </>
  );
}

function Camera(): VNode {
  const [video, stream] = [useRef<HTMLVideoElement>(null), camera.value];
  useEffect(() => void (video.current && (video.current.srcObject = stream ?? null)), [stream]);
  return (
    <>
      <Check
        checked={stream !== undefined}
        disabled={rig.taking.value !== undefined}
        onChange={(on) => void switchCamera(on).catch(report)}
      >
        Video from the camera
      </Check>
      {stream && <video ref={video} autoplay muted playsinline aria-label="The camera's picture" />}
    </>
  );
}

function Details(): VNode {
  const { title, name, code, birth } = details.value;
  return (
    <section class="form details" aria-label="This recording">
      <TextField label="Name of the recording" value={title} onInput={(title) => rig.describe({ title })} />
      <TextField label="Patient's name" value={name} onInput={(name) => rig.describe({ name })} />
      <div class="pair">
        <TextField label="Patient's code" value={code} onInput={(code) => rig.describe({ code })} />
        <TextField label="Date of birth" type="date" value={birth} onInput={(birth) => rig.describe({ birth })} />
      </div>
    </section>
  );
}

function Controls(): VNode {
  const [taking, starting] = [rig.taking.value, useSignal(false)];
  // Each state from the worker draws the clock again.
  void rig.connections.value;
  const start = (): void => {
    starting.value = true;
    void rig
      .record()
      .catch(report)
      .finally(() => (starting.value = false));
  };
  return (
    <div class="toolbar" role="group" aria-label="Recording">
      {taking ? (
        <button class="primary" onClick={() => void rig.stop()}>
          Stop recording
        </button>
      ) : (
        <button
          class="primary"
          disabled={!rig.isStreaming.value || rig.isTesting.value || starting.value}
          onClick={start}
        >
          Start recording
        </button>
      )}
      <b class={taking ? "timer running" : "timer"} role="timer">
        {taking ? clock(Math.floor(now_s() - taking.start_s), 0) : "Not recording"}
      </b>
      <Select<string>
        label="Live analysis"
        value={analysed.value}
        options={liveAnalyses()}
        onChange={(kind) => (analysed.value = kind)}
      />
      <Tasks />
    </div>
  );
}

export function RecordScreen(): VNode {
  const [wanted, adding, live] = [rig.wanted.value, useSignal(false), rig.live.value];
  const description = workspace.catalogue.value.analyses.find(({ kind }) => kind === analysed.value);
  return (
    <main class="analysis record">
      <aside class="panel settings" aria-label="Recorders">
        {wanted.length === 0 ? <Chooser /> : <Details />}
        {wanted.map((one) => (
          <Connected key={one.number} wanted={one} />
        ))}
        {wanted.length === 1 && (
          <button disabled={rig.taking.value !== undefined} onClick={() => (adding.value = true)}>
            Add a second recorder…
          </button>
        )}
        {(wanted.length > 0 || camera.value) && <Camera />}
        {adding.value && (
          <Dialog title="A second recorder" onClose={() => (adding.value = false)}>
            <Chooser onDone={() => (adding.value = false)} />
          </Dialog>
        )}
      </aside>
      {wanted.length === 0 ? (
        <section class="results" aria-label="Recordings">
          <div class="result">
            <h1>Record from a device, or from a simulator</h1>
            <p>
              Choose a recorder and its port. Connecting only shows its traces; nothing is stored until you start
              recording.
            </p>
            <p class="hint">
              These recorders are not medical devices either. Run them on batteries, and never connect a person to one
              that is wired to the mains. Rolandic drives no electrical stimulator.
            </p>
            <Takes />
          </div>
        </section>
      ) : (
        <section class="traces" aria-label="Live">
          <h1 class="hidden">Recording</h1>
          <Controls />
          {rig.storageFault.value && (
            <p class="notice failure" role="alert">
              {rig.storageFault.value} The recording goes on in memory, where it does not survive the page. Stop soon,
              and export it.
            </p>
          )}
          {maySleep.value && (
            <p class="notice" role="status">
              This browser does not keep the computer awake. Switch its sleep off for a long recording.
            </p>
          )}
          {live && <LiveTraces key={live} doc={live} />}
          {live && description && <LiveAnalysis key={description} description={description} />}
        </section>
      )}
    </main>
  );
}
