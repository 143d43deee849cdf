/** The messages between the page and its recording worker. Times are in seconds on the sender's own clock. */

import type { Fault, Kind, LinkStatus, Timing } from "rolandic/internal";

export { now_s } from "./clock.ts";

/** A port cannot be sent to a worker, so it is found again there: the `nth` granted one with these ids. */
export interface Place {
  via: "serial" | "usb" | "simulator";
  vendor?: number;
  product?: number;
  nth: number;
}

export interface Wanted {
  /** Of its stream in the take. */
  number: number;
  kind: string;
  settings: Record<string, unknown>;
  place: Place;
}

/** What is not known is empty. */
export interface Patient {
  name: string;
  code: string;
  /** As in 1951-05-02. */
  birth: string;
}

export type Order =
  | { type: "start"; module: WebAssembly.Module }
  | { type: "connect"; wanted: Wanted }
  | { type: "disconnect"; number: number }
  | { type: "rename"; number: number; channel: number; change: { name: string } | { kind: Kind } }
  | { type: "fault"; number: number; fault: Fault | "unplug" }
  | { type: "impedances"; number: number }
  | { type: "record"; id: string; at_s: number }
  /** `start_s` is the local time at which the take began, in seconds since 1970. */
  | { type: "patient"; patient: Patient; start_s: number }
  | { type: "event"; timing: Timing; at_s: number; duration_s: number; label: string }
  | { type: "caution"; code: string; message: string }
  | { type: "stop" }
  /** The page is ready for the next state. */
  | { type: "next" };

export interface ConnectionState extends LinkStatus {
  number: number;
  /** Why no samples come. */
  fault?: string;
  /** Whether it has given up, and is no longer trying. */
  isOver: boolean;
}

export interface State {
  type: "state";
  connections: ConnectionState[];
  /** A take of the last seconds, once it holds samples. */
  tail?: Blob;
  storageFault?: string;
}

export type Word =
  | State
  /** For the page to store, where the worker's storage is not the page's. */
  | { type: "chunk"; id: string; chunk: Uint8Array<ArrayBuffer> }
  /** `unsaved` is the end of the take, if the storage refused it. */
  | { type: "stopped"; unsaved: Blob };

export function pause(seconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
}
