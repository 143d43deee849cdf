/** The page's side of recording: the recorders that are wanted, what the worker says of them, and the take in hand. */

import { batch, computed, signal } from "@preact/signals";
import { compiledCore, type Timing } from "rolandic/internal";
import { Doc } from "../state/doc.ts";
import { hasCode, notify, report } from "../state/notices.ts";
import { persist, storageFault } from "../state/storage.ts";
import { workspace } from "../state/workspace.ts";
import { today } from "../ui/format.ts";
import { camera, film, type Film } from "./camera.ts";
import { listTakes, openTake, SIMULATED } from "./library.ts";
import { type ConnectionState, now_s, type Order, type State, type Wanted, type Word } from "./protocol.ts";
import { putLabel, type TakeLabel } from "./takes.ts";
import RecordingWorker from "./worker/main.ts?worker&inline";

interface Taking {
  label: TakeLabel;
  start_s: number;
  film?: Film;
}

class Rig {
  readonly wanted = signal<readonly Wanted[]>([]);
  readonly connections = signal<readonly ConnectionState[]>([]);
  readonly taking = signal<Taking | undefined>(undefined);
  readonly storageFault = signal<string | undefined>(undefined);
  /** The last seconds, as a file and as the recording that the live traces show. */
  readonly tail = signal<File | undefined>(undefined);
  readonly live = signal<Doc | undefined>(undefined);
  readonly isStreaming = computed(() => this.connections.value.some(({ quality }) => quality.length > 0));
  readonly origin = computed(() =>
    this.wanted.value.some(({ place }) => place.via === "simulator") ? SIMULATED : undefined,
  );

  #worker: Promise<Worker> | undefined;
  #count = 0;
  #stopped: ((unsaved: Blob) => void) | undefined;

  send(order: Order): void {
    this.#worker ??= compiledCore().then((module) => this.#start(module));
    this.#worker.then((worker) => worker.postMessage([order, now_s()]), report);
  }

  #start(module: WebAssembly.Module): Worker {
    const worker = new RecordingWorker();
    worker.postMessage([{ type: "start", module }, now_s()]);
    worker.onmessage = ({ data }: MessageEvent<Word>) => {
      if (data.type === "stopped") this.#stopped?.(data.unsaved);
      else
        void this.#hear(data)
          .catch(report)
          .finally(() => this.send({ type: "next" }));
    };
    worker.onerror = (event) => {
      event.preventDefault();
      worker.terminate();
      const { film } = this.taking.value ?? {};
      batch(
        () =>
          ([this.#worker, this.wanted.value, this.connections.value, this.taking.value, this.live.value] = [
            undefined,
            [],
            [],
            undefined,
            undefined,
          ]),
      );
      notify(`Recording failed inside (${event.message}). What was recorded is kept. Connect again.`, true);
      void Promise.resolve(film?.stop()).then(listTakes);
    };
    return worker;
  }

  async #hear({ connections, tail, storageFault: ofSamples }: State): Promise<void> {
    const ofVideo = this.taking.value?.film?.storage.failure;
    const file = tail && new File([tail], `${this.origin.value ? "simulated-" : ""}live.take`);
    batch(
      () =>
        ([this.connections.value, this.tail.value, this.storageFault.value] = [
          connections,
          file,
          ofSamples ?? (ofVideo ? storageFault(ofVideo) : undefined),
        ]),
    );
    if (this.wanted.value.length === 0) this.live.value = undefined;
    else if (file && workspace.screen.value === "record" && !document.hidden) {
      // Through a long silence the tail runs out of samples, and the traces stay as they were.
      const keep = (problem: unknown): Doc | undefined => (
        hasCode(problem, "no_channels") || report(problem),
        this.live.value
      );
      this.live.value = await Doc.growing(this.live.value, file, this.origin.value).catch(keep);
    }
  }

  connect(wanted: Omit<Wanted, "number">): void {
    const numbered = { ...wanted, number: this.#count++ % 256 };
    this.wanted.value = [...this.wanted.value, numbered];
    this.send({ type: "connect", wanted: numbered });
  }

  disconnect(number: number): void {
    this.wanted.value = this.wanted.value.filter((wanted) => wanted.number !== number);
    this.send({ type: "disconnect", number });
  }

  mark(label: string, at_s = now_s(), duration_s = 0, timing: Timing = "computer"): void {
    this.send({ type: "event", timing, at_s, duration_s, label });
  }

  async record(): Promise<void> {
    const [id, simulated] = [new Date().toISOString(), this.origin.value !== undefined];
    const name = `${simulated ? "simulated-" : ""}recording-${today()}-${new Date().toTimeString().slice(0, 8).replaceAll(":", "")}.take`;
    const label: TakeLabel = { id, format: 1, name, simulated, finished: false };
    await putLabel(label).catch((problem) =>
      Promise.reject(
        new Error(
          `${storageFault(problem)} Recording needs it. Erase an older recording, or leave the private window.`,
        ),
      ),
    );
    void persist();
    const [start_s, filmed] = [now_s(), camera.value && film(camera.value, id)];
    this.send({ type: "record", id, at_s: start_s });
    this.taking.value = { label: { ...label, video_s: filmed && filmed.start_s - start_s }, start_s, film: filmed };
    if (filmed) await putLabel(this.taking.value.label);
  }

  async stop(): Promise<void> {
    const taking = this.taking.value;
    if (!taking) return;
    this.taking.value = undefined;
    const stopped = new Promise<Blob>((resolve) => (this.#stopped = resolve));
    this.send({ type: "stop" });
    const unsaved = await Promise.all([stopped, taking.film?.stop() ?? new Blob()]);
    await openTake(taking.label, unsaved);
    if (unsaved.some(({ size }) => size > 0))
      notify(
        "The browser could not store the end of this recording. It is whole as it is open here: export it now.",
        true,
      );
  }
}

export const rig = new Rig();
