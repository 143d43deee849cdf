/** How the figures of one screen are shown. None of it changes a result. */

import { signal } from "@preact/signals";

export class Display {
  readonly negativeUp = signal(true);
  readonly uvPerMm = signal<number | undefined>(undefined);
  readonly mmPerS = signal<number | undefined>(undefined);
  /** The time or frequency under the pointer, and the one that a click kept. Maps show the first that is set. */
  readonly pointed = signal<number | undefined>(undefined);
  readonly kept = signal<number | undefined>(undefined);
}
