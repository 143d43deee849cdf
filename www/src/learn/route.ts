/** A lesson or a page of the manual has an address of its own, such as `#learn/aliasing` or `#manual/sep/measures`. */

import { signal } from "@preact/signals";

/** The parts of the address, while Learn is in view. `shell/history.ts` keeps it. */
export const route = signal<readonly string[]>(["learn"]);
