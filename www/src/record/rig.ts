/** The page's side of recording: the recorders that are wanted, what the worker says of them, and the take in hand. */

import { batch, computed, signal } from "@preact/signals";
import { compiledCore, type Timing } from "rolandic/internal";
import { Doc } from "../state/doc.ts";
import { lockTake } from "../state/locks.ts";
import { hasCode, notify, report } from "../state/notices.ts";
import { persist, storageFault } from "../state/storage.ts";
import { workspace } from "../state/workspace.ts";
import { keepAwake } from "./awake.ts";
import { camera, film, type Film } from "./camera.ts";
import { type Details, details, localTime_s, NO_DETAILS, withDetails } from "./details.ts";
import { openOwnTake, SIMULATED, takesChanged } from "./library.ts";
import { type ConnectionState, now_s, type Order, type State, type Wanted, type Word } from "./protocol.ts";
import { Appender, FORMAT, putLabel, type TakeLabel } from "./takes.ts";
import RecordingWorker from "./worker/main.ts?worker&inline";

interface Taking {
  /** As it began. `withDetails` gives it its present name. */
  label: TakeLabel;
  start_s: number;
  film?: Film;
  /** Frees its lock, and lets the computer sleep. */
  release(): void;
}

class Rig {
  readonly wanted = signal<readonly Wanted[]>([]);
  readonly connections = signal<readonly ConnectionState[]>([]);
  readonly taking = signal<Taking | undefined>(undefined);
  /** The id of this tab's latest take, for as long as it holds its lock. */
  readonly ownTake = signal<string | undefined>(undefined);
  readonly storageFault = signal<string | undefined>(undefined);
  /** The last seconds, as a file and as the recording that the live traces show. */
  readonly tail = signal<File | undefined>(undefined);
  readonly live = signal<Doc | undefined>(undefined);
  readonly isStreaming = computed(() => this.connections.value.some(({ quality }) => quality.length > 0));
  readonly isTesting = computed(() => this.connections.value.some(({ is_testing }) => is_testing));
  readonly origin = computed(() =>
    this.wanted.value.some(({ place }) => place.via === "simulator") ? SIMULATED : undefined,
  );

  #worker: Promise<Worker> | undefined;
  #count = 0;
  /** By take: the chunks that the worker cannot store by itself. */
  readonly #handedOver = new Map<string, Appender>();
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
      else if (data.type === "chunk") this.#handedOver.get(data.id)?.add(data.chunk);
      else
        void this.#hear(data)
          .catch(report)
          .finally(() => this.send({ type: "next" }));
    };
    worker.onerror = (event) => {
      event.preventDefault();
      worker.terminate();
      const taking = this.taking.value;
      this.#worker = undefined;
      this.#stopped?.(new Blob());
      batch(() => {
        this.wanted.value = [];
        this.connections.value = [];
        this.taking.value = undefined;
        this.live.value = undefined;
      });
      notify(`Recording failed inside (${event.message}). What was recorded is kept. Connect again.`, true);
      void Promise.resolve(taking?.film?.stop()).finally(() => taking?.release());
    };
    return worker;
  }

  async #hear({ connections, tail, storageFault: ofSamples }: State): Promise<void> {
    const taking = this.taking.value;
    const ofPage = taking && (this.#handedOver.get(taking.label.id)?.failure ?? taking.film?.storage.failure);
    const file = tail && new File([tail], `${this.origin.value ? "simulated-" : ""}live.take`);
    batch(
      () =>
        ([this.connections.value, this.tail.value, this.storageFault.value] = [
          connections,
          file,
          ofSamples ?? (ofPage ? storageFault(ofPage) : undefined),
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
    // The next person to be connected must not get this one's name.
    if (this.wanted.value.length === 0) details.value = NO_DETAILS;
  }

  mark(label: string, at_s = now_s(), duration_s = 0, timing: Timing = "computer"): void {
    this.send({ type: "event", timing, at_s, duration_s, label });
  }

  /** Changes the name or the patient, also of the recording that is running. */
  describe(change: Partial<Details>): void {
    details.value = { ...details.value, ...change };
    if (this.taking.value) this.#storeDetails(this.taking.value);
  }

  #storeDetails({ label }: Taking): void {
    const { name, code, birth } = details.value;
    const patient = { name: name.trim(), code: code.trim(), birth };
    this.send({ type: "patient", patient, start_s: localTime_s(new Date(label.id)) });
    // The worker reports a storage that is full.
    putLabel(withDetails(label)).then(takesChanged, () => undefined);
  }

  /** Holds the take's lock, and keeps the computer awake. Gives the function that ends both. */
  async #protect(id: string): Promise<() => void> {
    const unlock = await lockTake(id);
    const allowSleep = keepAwake();
    this.ownTake.value = id;
    return () => {
      unlock();
      allowSleep();
      if (this.ownTake.value === id) this.ownTake.value = undefined;
      void takesChanged();
    };
  }

  async record(): Promise<void> {
    const id = new Date().toISOString();
    const simulated = this.origin.value !== undefined;
    const label = withDetails({ id, format: FORMAT, name: "", simulated, finished: false });
    // The lock comes first, so that no other tab ever sees the label without it.
    const release = await this.#protect(id);
    try {
      await putLabel(label).catch((problem) => {
        const advice = "Recording needs it. Erase an older recording, or leave the private window.";
        throw new Error(`${storageFault(problem)} ${advice}`);
      });
      void persist();
      const start_s = now_s();
      const filmed = camera.value && film(camera.value, id);
      this.#handedOver.set(id, new Appender(id));
      this.send({ type: "record", id, at_s: start_s });
      const video_s = filmed && filmed.start_s - start_s;
      this.taking.value = { label: { ...label, video_s }, start_s, film: filmed, release };
      this.#storeDetails(this.taking.value);
    } catch (problem) {
      release();
      throw problem;
    }
  }

  async stop(): Promise<void> {
    const taking = this.taking.value;
    if (!taking) return;
    const label = withDetails(taking.label);
    this.taking.value = undefined;
    // The patient stays for the next run, which will have another name.
    details.value = { ...details.value, title: "" };
    const stopped = new Promise<Blob>((resolve) => (this.#stopped = resolve));
    this.send({ type: "stop" });
    const [ofWorker, ofVideo] = await Promise.all([stopped, taking.film?.stop() ?? new Blob()]);
    const ofPage = (await this.#handedOver.get(label.id)?.finish()) ?? new Blob();
    this.#handedOver.delete(label.id);
    const unsaved = [new Blob([ofWorker, ofPage]), ofVideo];
    await openOwnTake(label, unsaved);
    taking.release();
    if (unsaved.some(({ size }) => size > 0))
      notify(
        "The browser could not store the end of this recording. It is whole as it is open here: export it now.",
        true,
      );
  }
}

export const rig = new Rig();
