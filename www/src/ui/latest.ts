/**
 * Wraps `work` so that one call runs at a time, and of those that arrive meanwhile only the last. A pointer or a
 * wheel can then never get ahead of the worker.
 */
export function latest<T>(
  work: (argument: T) => Promise<void>,
  onFailure: (problem: unknown) => void,
): (argument: T) => void {
  let next: { argument: T } | undefined;
  let running = false;
  async function drain(): Promise<void> {
    running = true;
    while (next) {
      const { argument } = next;
      next = undefined;
      await work(argument).catch(onFailure);
    }
    running = false;
  }
  return (argument) => {
    next = { argument };
    if (!running) void drain();
  };
}
