/** Rolandic's public interface, in a browser and in Node. Everything runs in workers, on this machine. */

export type {
  ChannelInfo,
  Info,
  Kind,
  Measure,
  Outcome,
  Patient,
  RecordingEvent,
  Series,
  Warning,
} from "../generated/types.ts";
export { convert, type Converted } from "./convert.ts";
export { RolandicError } from "./error.ts";
export type { FileInput, SettingValue, Settings } from "./inputs.ts";
export type { WorkOptions } from "./lane.ts";
export { analyze, open, type Recording } from "./recording.ts";
export { report, type Reported, type ReportOptions, visitReport } from "./report.ts";
