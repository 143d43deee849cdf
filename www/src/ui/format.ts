/** Numbers, units and times as the page writes them. */

export function minus(text: string): string {
  return text.replace("-", "−");
}

export function digits(value: number, count = 3): string {
  return minus(String(Math.abs(value) >= 10 ** count ? Math.round(value) : Number(value.toPrecision(count))));
}

export function unitSymbol(unit: string): string {
  return unit === "uV" ? "µV" : unit;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function duration(seconds: number): string {
  if (Math.abs(seconds) < 1) return `${digits(seconds * 1000, 4)} ms`;
  return seconds < 600 ? `${digits(seconds, 4)} s` : clock(seconds, 0);
}

/** m:ss, or h:mm:ss from an hour on. */
export function clock(seconds: number, decimals: number): string {
  const [whole = "0", fraction] = Math.abs(seconds).toFixed(decimals).split(".");
  const [hours, minutes] = [Math.floor(Number(whole) / 3600), Math.floor(Number(whole) / 60) % 60];
  const two = (value: number): string => String(value).padStart(2, "0");
  const start = hours > 0 ? `${hours}:${two(minutes)}` : String(minutes);
  return `${seconds < -1e-9 ? "−" : ""}${start}:${two(Number(whole) % 60)}${fraction ? `.${fraction}` : ""}`;
}

/** The smallest of 1, 2, 5, 10, 20 and so on that reaches `value`. */
export function roundStep(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return Number((power * ([1, 2, 5].find((step) => step * power >= value) ?? 10)).toPrecision(1));
}

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}

/** The local date, as YYYY-MM-DD. */
export function today(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}
