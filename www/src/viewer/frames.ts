/** Steps a paused video from one frame to the next. A browser tells only when the frame in view began, so the next is found by seeking. */

/** Below the length of a frame in a phone's slow motion. */
const FINEST_STEP_S = 1 / 250;
/** For a browser that does not tell the times of frames. */
const USUAL_FRAME_S = 1 / 30;
/** A seek to a frame's very start could round to the frame before. */
const MARGIN_S = 0.0005;
/** A picture that stays longer than this is taken as the last. */
const LONGEST_FRAME_S = 2;
/** How long a frame may take to be shown, once its seek is over. */
const PATIENCE_MS = 250;

export class Frames {
  /** When the frame in view begins. */
  #shown_s = 0;
  /** The shortest frame that was stepped over. */
  #shortest_s: number | undefined;
  #onShown: (() => void) | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  readonly #tellsFrames = "requestVideoFrameCallback" in HTMLVideoElement.prototype;

  constructor(readonly video: HTMLVideoElement) {
    const watch = (_: number, { mediaTime }: VideoFrameCallbackMetadata): void => {
      this.#shown_s = mediaTime;
      this.#onShown?.();
      video.requestVideoFrameCallback(watch);
    };
    if (this.#tellsFrames) video.requestVideoFrameCallback(watch);
  }

  /** Gives the video's time after the step. Steps that are asked for in quick succession are all taken. */
  step(direction: 1 | -1): Promise<number> {
    const done = this.#turn.then(async () => {
      const wasMoving = !this.video.paused || this.video.seeking;
      this.video.pause();
      if (wasMoving) await this.#seek(this.video.currentTime);
      if (this.#tellsFrames) await (direction > 0 ? this.#forward() : this.#back());
      else await this.#seek(this.video.currentTime + direction * USUAL_FRAME_S);
      return this.video.currentTime;
    });
    this.#turn = done.catch(() => undefined);
    return done;
  }

  async #seek(time_s: number): Promise<void> {
    const shown = new Promise<void>((resolve) => (this.#onShown = resolve));
    const sought = new Promise((resolve) => this.video.addEventListener("seeked", resolve, { once: true }));
    this.video.currentTime = Math.max(0, time_s);
    await sought;
    await Promise.race([shown, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
  }

  async #back(): Promise<void> {
    await this.#seek(this.#shown_s - 2 * MARGIN_S);
    await this.#seek(this.#shown_s + MARGIN_S);
  }

  async #forward(): Promise<void> {
    const from_s = this.#shown_s;
    const last_s = Math.min(from_s + LONGEST_FRAME_S, this.video.duration);
    // Frames can be of uneven length, and strides of half the shortest pass over none.
    const stride_s = Math.max(FINEST_STEP_S, (this.#shortest_s ?? 0) / 2);
    for (let at_s = from_s + stride_s + MARGIN_S; this.#shown_s <= from_s && at_s < last_s; at_s += stride_s)
      await this.#seek(at_s);
    if (this.#shown_s > from_s) this.#shortest_s = Math.min(this.#shortest_s ?? Infinity, this.#shown_s - from_s);
    await this.#seek(this.#shown_s + MARGIN_S);
  }
}
