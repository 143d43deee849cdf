/**
 * Keeps the tabs from touching a recording that one of them is making. The browser frees a tab's locks when it closes
 * or crashes, which is what tells a running recording from an interrupted one.
 */

/** A recording tab shares this one, and holds its take's own alone. */
const ANY_TAKE = "rolandic recording";
const TAKE = "rolandic take ";

/** A page on plain HTTP has no locks. It has no ports either, so it records only simulators. */
const locks = navigator.locks as LockManager | undefined;

/** Resolves once the take is locked, with the function that frees it. */
export function lockTake(id: string): Promise<() => void> {
  if (!locks) return Promise.resolve(() => undefined);
  return new Promise((resolve, reject) => {
    const hold = (): Promise<void> => new Promise((free) => resolve(free));
    locks.request(ANY_TAKE, { mode: "shared" }, () => locks.request(TAKE + id, hold)).catch(reject);
  });
}

export async function takesBeingMade(): Promise<string[]> {
  const state = await locks?.query().catch(() => undefined);
  const names = (state?.held ?? []).flatMap(({ name = "", mode }) => (mode === "exclusive" ? [name] : []));
  return names.filter((name) => name.startsWith(TAKE)).map((name) => name.slice(TAKE.length));
}

export async function afterRecording(id: string): Promise<void> {
  await locks?.request(TAKE + id, { mode: "shared" }, () => undefined);
}

async function ifFree(name: string, mode: LockMode, work: () => Promise<void>, refusal: string): Promise<void> {
  if (!locks) return work();
  await locks.request(name, { mode, ifAvailable: true }, (lock) => {
    if (!lock) throw Object.assign(new Error(refusal), { code: "recording_in_use" });
    return work();
  });
}

/** Does `work`, or fails if a tab is making this take. */
export function unlessRecording(id: string, work: () => Promise<void>): Promise<void> {
  return ifFree(TAKE + id, "shared", work, "Another tab is making this recording. Stop it there first.");
}

/** Does `work`, or fails if a tab is making any take. None can begin meanwhile. */
export function unlessAnyRecording(work: () => Promise<void>, refusal: string): Promise<void> {
  return ifFree(ANY_TAKE, "exclusive", work, refusal);
}

/** Shares the lock `name` until the returned function is called. */
export function holdWhile(name: string): () => void {
  let free: () => void;
  const held = new Promise<void>((resolve) => (free = resolve));
  locks?.request(name, { mode: "shared" }, () => held).catch(() => undefined);
  return () => free();
}

export async function isHeldAnywhere(name: string): Promise<boolean> {
  const state = await locks?.query().catch(() => undefined);
  return state?.held?.some((lock) => lock.name === name) ?? false;
}
