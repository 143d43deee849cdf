/** A simulated recorder behind a port. */

import { Simulator } from "rolandic/core";
import { now_s, pause } from "../protocol.ts";
import { type Port, UNPLUGGED } from "./port.ts";

const UNPLUGGED_S = 3;

export class Simulated {
  simulator: Simulator | undefined;
  #pluggedIn_s = 0;

  constructor(readonly kind: string) {}

  unplug(): void {
    this.#pluggedIn_s = now_s() + UNPLUGGED_S;
  }

  open(): Port {
    if (now_s() < this.#pluggedIn_s) throw new Error(UNPLUGGED);
    this.simulator?.free();
    const simulator = (this.simulator = new Simulator(this.kind));
    let [isOpen, commands] = [true, [] as number[]];
    return {
      listen: async (listener) => {
        for (; isOpen && now_s() >= this.#pluggedIn_s; await pause(0.008))
          listener.bytes(simulator.exchange(Uint8Array.from(commands.splice(0)), now_s()));
      },
      write: (bytes) => Promise.resolve(void (commands = [...commands, ...bytes])),
      close: () => Promise.resolve(void (isOpen = false)),
    };
  }
}
