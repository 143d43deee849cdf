/** Messages that stay above the screen until they are dismissed. */

import { signal } from "@preact/signals";
import { RolandicError } from "rolandic";

export interface Notice {
  message: string;
  failure: boolean;
}

export const notices = signal<readonly Notice[]>([]);

export function notify(message: string, failure = false): void {
  notices.value = [...notices.value.filter((notice) => notice.message !== message), { message, failure }];
}

export function dismiss(notice: Notice): void {
  notices.value = notices.value.filter((other) => other !== notice);
}

export function hasCode(problem: unknown, code: string): boolean {
  return problem instanceof RolandicError && problem.code === code;
}

export function messageOf(problem: unknown): string {
  return problem instanceof Error ? problem.message : String(problem);
}

/** Shows a failure, unless it only says that the user stopped the work. */
export function report(problem: unknown): void {
  if (!hasCode(problem, "cancelled")) notify(messageOf(problem), true);
}
