/** Video from the camera, stored beside a take. */

import { signal } from "@preact/signals";
import { now_s } from "./protocol.ts";
import { Appender, videoOf } from "./takes.ts";

export const camera = signal<MediaStream | undefined>(undefined);

export async function switchCamera(on: boolean): Promise<void> {
  camera.value?.getTracks().forEach((track) => track.stop());
  camera.value = undefined;
  if (!on) return;
  if (!navigator.mediaDevices || typeof MediaRecorder === "undefined")
    throw new Error("This browser cannot record video here. A video file can be added afterwards.");
  camera.value = await navigator.mediaDevices.getUserMedia({ video: true }).catch((problem: Error) => {
    const isRefused = problem.name === "NotAllowedError";
    throw new Error(
      isRefused
        ? "The camera was refused. Allow it in the browser's settings for this page."
        : "No camera could be started. Check that one is connected and free.",
    );
  });
}

export interface Film {
  /** On the page's clock. */
  start_s: number;
  storage: Appender;
  /** Gives what could not be stored. */
  stop(): Promise<Blob>;
}

export function film(stream: MediaStream, id: string): Film {
  const [recorder, storage] = [new MediaRecorder(stream), new Appender(videoOf(id))];
  const stopped = new Promise((resolve) => (recorder.onstop = resolve));
  recorder.ondataavailable = ({ data }) => storage.add(data);
  recorder.start(1000);
  return {
    start_s: now_s(),
    storage,
    async stop() {
      if (recorder.state !== "inactive") recorder.stop();
      await stopped;
      return storage.finish();
    },
  };
}
