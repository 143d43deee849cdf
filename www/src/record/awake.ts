/** Keeps the computer from sleeping while it records. */

import { signal } from "@preact/signals";

/** True while a recording runs that the browser does not protect. */
export const maySleep = signal(false);

/** Gives the function that lets it sleep again. */
export function keepAwake(): () => void {
  const ended = new AbortController();
  let lock: WakeLockSentinel | undefined;
  const request = async (): Promise<void> => {
    if (document.hidden) return;
    lock = await navigator.wakeLock?.request("screen").catch(() => undefined);
    if (ended.signal.aborted) await lock?.release();
    else maySleep.value = lock === undefined;
  };
  // The browser takes the lock away whenever the page is hidden.
  document.addEventListener("visibilitychange", () => void request(), { signal: ended.signal });
  void request();
  return () => {
    ended.abort();
    maySleep.value = false;
    void lock?.release();
  };
}
