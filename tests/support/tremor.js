/** A phone's table of a hand that trembles at `hz`. */
export function tremorTable(hz, title = "acc x") {
  const row = (_, at) =>
    `${at / 100},${(0.1 * Math.sin((2 * Math.PI * hz * at) / 100) + 0.004 * Math.sin(at * at)).toFixed(5)}`;
  return [`time (s),"${title.replaceAll('"', '""')} (g)"`, ...Array.from({ length: 3000 }, row)].join("\n");
}

export function tremorFile(name, hz, title) {
  return { name, mimeType: "text/csv", buffer: Buffer.from(tremorTable(hz, title)) };
}
