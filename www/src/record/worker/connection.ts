/** One recorder. Once it has sent samples, it is connected again whenever it is lost. */

import { Link } from "rolandic/core";
import type { LinkStatus, Stream, StreamChannel } from "rolandic/internal";
import { slept_s } from "../clock.ts";
import { type ConnectionState, now_s, pause, type Place, type Wanted } from "../protocol.ts";
import { type Port, UNPLUGGED } from "./port.ts";
import { openSerial } from "./serial.ts";
import { Simulated } from "./simulated.ts";
import { openUsb } from "./usb.ts";

const IDLE: LinkStatus = {
  stream: null,
  quality: [],
  impedances: null,
  is_testing: false,
  is_measuring_rate: false,
  lost: 0,
  gaps: 0,
  silent_s: 0,
  drift_s: 0,
  warnings: [],
};
const TICK_MS = 20;
const SLEPT = "The computer slept, and the recorder is being connected again.";

/** Ports come back in another order after a pulled cable, so any free one with the same ids will then do. */
async function openPort({ via, vendor, product, nth }: Place, baud: number, isAgain: boolean): Promise<Port> {
  const pick = <T>(like: T[], isFree: (port: T) => boolean): T => {
    const found = isAgain ? [...like.slice(nth), ...like].find(isFree) : like[nth];
    if (!found) throw new Error(UNPLUGGED);
    return found;
  };
  if (via === "usb") {
    const like = (await navigator.usb.getDevices()).filter(
      (device) => device.vendorId === vendor && device.productId === product,
    );
    return openUsb(
      pick(like, (device) => !device.opened),
      baud,
    );
  }
  const like = (await navigator.serial.getPorts()).filter(
    (port) => port.getInfo().usbVendorId === vendor && port.getInfo().usbProductId === product,
  );
  return openSerial(
    pick(like, (port) => !port.readable),
    baud,
  );
}

export class Connection {
  readonly simulated: Simulated | undefined;
  /** With the user's names and kinds. It outlasts a lost link. */
  stream: Stream | undefined;
  link: Link | undefined;
  #status = IDLE;
  #fault: string | undefined;
  #before = { lost: 0, gaps: 0 };
  #isOver = false;
  #hangUp = (): void => undefined;

  /** `collect` moves the link's samples into the take. */
  constructor(
    readonly wanted: Wanted,
    readonly collect: (connection: Connection, isLast: boolean) => void,
  ) {
    this.simulated = wanted.place.via === "simulator" ? new Simulated(wanted.kind) : undefined;
    void this.#keepUp();
  }

  get state(): ConnectionState {
    const { lost, gaps } = this.#status;
    const totals = { lost: lost + this.#before.lost, gaps: gaps + this.#before.gaps };
    return {
      ...this.#status,
      ...totals,
      number: this.wanted.number,
      stream: this.stream ?? null,
      fault: this.#fault,
      isOver: this.#isOver,
    };
  }

  /** Reads the link's status, and says whether its samples belong to this stream. */
  update(): boolean {
    this.#status = this.link?.status(now_s()) ?? IDLE;
    const found = this.#status.stream;
    if (this.#status.is_testing) this.#fault = undefined;
    if (!found) return false;
    this.stream ??= found;
    const scales = ({ rate_hz, channels }: Stream): string =>
      String([rate_hz, channels.map(({ gain, offset }) => [gain, offset])]);
    this.#fault =
      scales(found) === scales(this.stream)
        ? undefined
        : "What is on the port now has other channels than before, and is not recorded.";
    return this.#fault === undefined;
  }

  rename(channel: number, change: Partial<StreamChannel>): void {
    this.stream &&= {
      ...this.stream,
      channels: this.stream.channels.map((old, at) => (at === channel ? { ...old, ...change } : old)),
    };
  }

  end(): void {
    this.#isOver = true;
    this.#hangUp();
  }

  async #keepUp(): Promise<void> {
    while (!this.#isOver) {
      await this.#converse().catch((problem: { code?: string; message: string }) => {
        this.#fault = problem.message;
        this.#isOver ||= !this.stream || problem.code === "wrong_rate";
      });
      await pause(1);
    }
  }

  async #converse(): Promise<void> {
    const { kind, settings, place } = this.wanted;
    const link = new Link(kind, settings, this.simulated !== undefined);
    if (this.stream) link.resume(this.stream.rate_hz);
    const port = this.simulated?.open() ?? (await openPort(place, link.baud(), this.stream !== undefined));
    let timer: ReturnType<typeof setInterval> | undefined;
    try {
      this.link = link;
      await new Promise<void>((resolve, reject) => {
        let [tick_s, writing] = [now_s(), Promise.resolve()];
        const sleptBefore_s = slept_s();
        const exchange = (bytes: Uint8Array = new Uint8Array()): void => {
          const arrival_s = now_s();
          // Through a sleep the recorder may have lost its power and its settings, and its count says nothing of the time.
          if (slept_s() !== sleptBefore_s) return reject(new Error(SLEPT));
          try {
            const commands = this.link?.exchange(bytes, arrival_s);
            if (commands?.length) writing = writing.then(() => port.write(new Uint8Array(commands))).catch(reject);
            this.collect(this, false);
          } catch (problem) {
            reject(Object.assign(new Error((problem as Error).message), problem));
          }
        };
        timer = setInterval(() => {
          // After the computer itself stood still, the waiting bytes come first: the recorder was not silent.
          if (now_s() - tick_s < 0.2) exchange();
          tick_s = now_s();
        }, TICK_MS);
        this.#hangUp = resolve;
        if (this.#isOver) resolve();
        const gone = (): void => reject(new Error(UNPLUGGED));
        port.listen({ bytes: exchange, overrun: () => this.link?.overrun(now_s()) }).then(gone, gone);
      });
    } finally {
      clearInterval(timer);
      this.collect(this, true);
      const [farewell, { lost, gaps }] = [new Uint8Array(link.farewell()), this.state];
      [this.link, this.#status, this.#before] = [undefined, IDLE, { lost, gaps: gaps + 1 }];
      link.free();
      // A port that is gone takes no command, and may not close cleanly.
      await Promise.race([port.write(farewell).catch(() => undefined), pause(0.5)]);
      await port.close().catch(() => undefined);
    }
  }
}
