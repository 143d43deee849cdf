/** A phone's table of a hand that trembles at `hz`. */
export function tremorTable(hz, title = "acc x") {
  const row = (_, at) =>
    `${at / 100},${(0.1 * Math.sin((2 * Math.PI * hz * at) / 100) + 0.004 * Math.sin(at * at)).toFixed(5)}`;
  return [`time (s),"${title.replaceAll('"', '""')} (g)"`, ...Array.from({ length: 3000 }, row)].join("\n");
}

export function tremorFile(name, hz, title) {
  return { name, mimeType: "text/csv", buffer: Buffer.from(tremorTable(hz, title)) };
}

/** Twenty seconds of a phone's three axes, with gravity, on a hand that trembles at `hz` with a peak of `peakG`. */
export function phoneFile(name, hz, peakG, { unit = " (g)", perG = 1 } = {}) {
  const row = (_, at) => {
    const wave = peakG * Math.sin((2 * Math.PI * hz * at) / 100);
    const axes = [0.8 * wave, 0.6 * wave, 1].map((g, axis) => g + 0.002 * Math.sin((at + 7 * axis) ** 2));
    return [at / 100, ...axes.map((g) => (g * perG).toFixed(5))].join(",");
  };
  const titles = ["time (s)", ...["x", "y", "z"].map((axis) => `acc ${axis}${unit}`)].join(",");
  const text = [titles, ...Array.from({ length: 2000 }, row)].join("\n");
  return { name, mimeType: "text/csv", buffer: Buffer.from(text) };
}
