/** Calls that may have to run again. */

/** The core's own failures are plain objects. Anything else is a panic or a trap, and may have left it unsound. */
export function isPanic(problem: unknown): boolean {
  return problem instanceof Error || typeof problem !== "object";
}

/** Waits until `attempt` has ended in any way but a panic, after which nothing more may be asked of the core. */
export async function ended(attempt: Promise<unknown>): Promise<void> {
  await attempt.catch((problem: unknown) => {
    if (isPanic(problem)) throw problem;
  });
}
