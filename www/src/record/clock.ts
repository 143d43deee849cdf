/** The clock of a recording, in seconds. It is steady, as `performance.now()` is, but it also runs during sleep. */

/**
 * Outside Windows `performance.now()` stands still while the computer sleeps, and the calendar does not. A smaller jump
 * between the two is taken for a correction of the calendar.
 */
const SHORTEST_SLEEP_S = 2;

let calendarLead_s = Infinity;
let slept = 0;

/** How long the computer has slept since this page or worker began. */
export function slept_s(): number {
  const before_ms = performance.now();
  const lead_s = (Date.now() - before_ms) / 1000;
  // A thread that was held up between reading the two clocks has learnt nothing.
  if (performance.now() - before_ms > 100) return slept;
  if (lead_s - calendarLead_s > SHORTEST_SLEEP_S) slept += lead_s - calendarLead_s;
  calendarLead_s = lead_s;
  return slept;
}

/** A recent time of `performance.now()`'s kind, such as an event's, on this clock. */
export function onClock_s(performance_ms: number): number {
  return performance_ms / 1000 + slept_s();
}

export function now_s(): number {
  return onClock_s(performance.now());
}
