/** EDF files written from the specification, without any of Rolandic's code. */

import { closeSync, ftruncateSync, openSync, writeSync } from "node:fs";

/** One-second records, in which a count is 0.1 µV. */
export function header(labels, rate, records) {
  const each = (text, width) => labels.map(() => String(text).padEnd(width)).join("");
  const fixed = [
    ["0", 8],
    ["X", 80],
    ["X", 80],
    ["01.01.20", 8],
    ["00.00.00", 8],
    [256 * (labels.length + 1), 8],
    ["", 44],
    [records, 8],
    [1, 8],
    [labels.length, 4],
  ];
  const signals = [
    labels.map((label) => label.padEnd(16)).join(""),
    each("", 80) + each("uV", 8) + each(-3276.8, 8) + each(3276.7, 8) + each(-32768, 8) + each(32767, 8),
    each("", 80) + each(rate, 8) + each("", 32),
  ];
  return Buffer.from(fixed.map(([text, width]) => String(text).padEnd(width)).join("") + signals.join(""), "latin1");
}

export function record(labels, rate, second, microvolts) {
  const value = (_, at) => Math.round(10 * microvolts(second + (at % rate) / rate, Math.floor(at / rate)));
  return Buffer.from(Int16Array.from({ length: labels.length * rate }, value).buffer);
}

/** `microvolts` takes a time and a channel's index. */
export function edf(labels, rate, seconds, microvolts) {
  const records = Array.from({ length: seconds }, (_, second) => record(labels, rate, second, microvolts));
  return Buffer.concat([header(labels, rate, seconds), ...records]);
}

/** Only the last `filled` seconds are written. The rest is a hole, which reads as zeros and takes no disk. */
export function sparseEdf(path, labels, rate, seconds, filled, microvolts) {
  const [file, start, bytes] = [openSync(path, "w"), header(labels, rate, seconds), 2 * labels.length * rate];
  writeSync(file, start);
  ftruncateSync(file, start.length + seconds * bytes);
  for (let second = seconds - filled; second < seconds; second++)
    writeSync(file, record(labels, rate, second, microvolts), 0, bytes, start.length + second * bytes);
  closeSync(file);
}
