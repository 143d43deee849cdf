/** A WebM video whose frames have known times, and are told apart by the place of a white bar. */

const SIDE = 64;
const BAR = 6;

/** An EBML element, with its length in eight bytes. */
function element(id, ...parts) {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const length = Buffer.from([1, 0, 0, 0, 0, 0, 0, 0]);
  length.writeUInt32BE(content.length, 4);
  return Buffer.concat([Buffer.from(id, "hex"), length, content]);
}

/** Runs in the page, and gives each frame as VP8. */
async function encode([times_ms, side, bar]) {
  const chunks = [];
  const encoder = new VideoEncoder({ output: (chunk) => chunks.push(chunk), error: reportError });
  encoder.configure({ codec: "vp8", width: side, height: side });
  const context = new OffscreenCanvas(side, side).getContext("2d");
  for (const [index, time_ms] of times_ms.entries()) {
    context.fillStyle = "black";
    context.fillRect(0, 0, side, side);
    context.fillStyle = "white";
    context.fillRect(index * bar, 0, bar, side);
    const frame = new VideoFrame(context.canvas, { timestamp: 1000 * time_ms });
    encoder.encode(frame, { keyFrame: true });
    frame.close();
  }
  await encoder.flush();
  return chunks.map((chunk) => {
    const bytes = new Uint8Array(chunk.byteLength);
    chunk.copyTo(bytes);
    return [...bytes];
  });
}

/** The number of the frame that the `video` element shows, from 0. */
export function frameIn(video) {
  const find = (element, [side, bar]) => {
    const context = new OffscreenCanvas(side, side).getContext("2d");
    context.drawImage(element, 0, 0);
    const greens = context.getImageData(0, side / 2, side, 1).data.filter((_, at) => at % 4 === 1);
    return Math.round(greens.findIndex((green) => green > 128) / bar);
  };
  return video.evaluate(find, [SIDE, BAR]);
}

export async function barVideo(page, times_ms) {
  const frames = await page.evaluate(encode, [times_ms, SIDE, BAR]);
  const duration = Buffer.alloc(8);
  duration.writeDoubleBE(times_ms.at(-1) + 33);
  const picture = element("e0", element("b0", [SIDE]), element("ba", [SIDE]));
  const track = element(
    "ae",
    element("d7", [1]),
    element("73c5", [1]),
    element("83", [1]),
    element("86", "V_VP8"),
    picture,
  );
  const blocks = frames.map((bytes, at) => element("a3", [0x81, times_ms[at] >> 8, times_ms[at] & 255, 0x80], bytes));
  const segment = element(
    "18538067",
    element("1549a966", element("2ad7b1", [0x0f, 0x42, 0x40]), element("4489", duration)),
    element("1654ae6b", track),
    element("1f43b675", element("e7", [0]), ...blocks),
  );
  const buffer = Buffer.concat([element("1a45dfa3", element("4282", "webm")), segment]);
  return { name: "simulated.webm", mimeType: "video/webm", buffer };
}
