/** How the figures of one screen are shown. None of it changes a result. */

import { type Signal, signal } from "@preact/signals";
import type { Figure, Zoom } from "rolandic/internal";
import { WHOLE } from "./zoom.ts";

export class Display {
  readonly negativeUp = signal(true);
  readonly uvPerMm = signal<number | undefined>(undefined);
  readonly mmPerS = signal<number | undefined>(undefined);
  /** The time or frequency under the pointer, and the one that a click kept. Maps show the first that is set. */
  readonly pointed = signal<number | undefined>(undefined);
  readonly kept = signal<number | undefined>(undefined);
  readonly #zooms = new Map<string, Signal<Zoom>>();

  /** Figures of one kind, such as "Derivations: right" and "Derivations: left", zoom together and so keep one scale. */
  zoomOf({ title }: Figure): Signal<Zoom> {
    const [kind = title] = title.split(":");
    const zoom = this.#zooms.get(kind) ?? signal(WHOLE);
    this.#zooms.set(kind, zoom);
    return zoom;
  }
}
