/**
 * Steps a paused video from one frame to the next. A browser tells only when the frame in view began, so its neighbours are found by
 * seeking. Where frames are of uneven length, a seek to a frame's own time can show an earlier one, so none is relied on.
 */

/** Below the length of a frame in a phone's slow motion. */
const FINEST_STRIDE_S = 1 / 250;
const USUAL_FRAME_S = 1 / 30;
/** After this many strides that show the same frame, they double. */
const EVEN_STRIDES = 3;
/** A picture that stays longer than this is taken as the last. */
const LONGEST_FRAME_S = 10;
/** How long a frame may take to be shown after its seek. A browser that stays silent when the frame is the same gets the shorter time. */
const PATIENCE_MS = { usual: 1500, ifSilent: 150 };

export class Frames {
  /** When the frame in view begins. Undefined in a browser that does not tell. */
  shown_s: number | undefined;
  /** The shortest frame that was stepped over. */
  #shortest_s: number | undefined;
  #patience_ms = PATIENCE_MS.usual;
  #onShown: (() => void) | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(readonly video: HTMLVideoElement) {
    const watch = (_: number, { mediaTime }: VideoFrameCallbackMetadata): void => {
      if (mediaTime === this.shown_s) this.#patience_ms = PATIENCE_MS.usual;
      this.shown_s = mediaTime;
      this.#onShown?.();
      video.requestVideoFrameCallback(watch);
    };
    if ("requestVideoFrameCallback" in HTMLVideoElement.prototype) video.requestVideoFrameCallback(watch);
  }

  /** Gives the time of the new frame. Steps that are asked for in quick succession are all taken. */
  step(direction: 1 | -1): Promise<number> {
    const done = this.#turn.then(async () => {
      const wasMoving = !this.video.paused || this.video.seeking;
      this.video.pause();
      if (wasMoving) await this.#seek(this.video.currentTime);
      if (this.shown_s === undefined) await this.#seek(this.video.currentTime + direction * USUAL_FRAME_S);
      else await this.#leave(this.shown_s, direction);
      return this.shown_s ?? this.video.currentTime;
    });
    this.#turn = done.catch(() => undefined);
    return done;
  }

  /** Gives the time of the frame that is then in view. */
  async #seek(time_s: number): Promise<number | undefined> {
    const shown = new Promise<boolean>((resolve) => (this.#onShown = () => resolve(true)));
    const sought = new Promise((resolve) => this.video.addEventListener("seeked", resolve, { once: true }));
    this.video.currentTime = Math.max(0, time_s);
    await sought;
    const late = new Promise<boolean>((resolve) => setTimeout(resolve, this.#patience_ms, false));
    if (!(await Promise.race([shown, late]))) this.#patience_ms = PATIENCE_MS.ifSilent;
    return this.shown_s;
  }

  /** Seeks just beyond the frame that begins at `from_s`. */
  async #leave(from_s: number, direction: 1 | -1): Promise<void> {
    // Strides of half the shortest frame pass over none.
    const finest_s = Math.max(FINEST_STRIDE_S, (this.#shortest_s ?? 0) / 2);
    const start_s = this.video.currentTime;
    const room_s = Math.min(LONGEST_FRAME_S, direction > 0 ? this.video.duration - start_s : start_s);
    const hasLeft = async (distance_s: number): Promise<boolean> =>
      (await this.#seek(start_s + direction * distance_s)) !== from_s;

    let within_s = 0;
    let beyond_s = Math.min(finest_s, room_s);
    for (let strides = 1; !(await hasLeft(beyond_s)); strides++) {
      if (beyond_s >= room_s) return;
      within_s = beyond_s;
      beyond_s = Math.min(strides < EVEN_STRIDES ? beyond_s + finest_s : 2 * beyond_s, room_s);
    }

    // A long stride may have passed over a frame.
    while (beyond_s - within_s > 1.5 * finest_s) {
      const middle_s = (within_s + beyond_s) / 2;
      if (await hasLeft(middle_s)) beyond_s = middle_s;
      else within_s = middle_s;
    }
    if (this.shown_s === from_s) await hasLeft(beyond_s);
    this.#shortest_s = Math.min(this.#shortest_s ?? USUAL_FRAME_S, Math.abs((this.shown_s ?? from_s) - from_s));
  }
}
