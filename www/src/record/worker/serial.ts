/** WebSerial. */

import type { Port } from "./port.ts";

/** The default holds only 31 ms of a Cyton's data. */
const BUFFER_BYTES = 1 << 20;

export async function openSerial(port: SerialPort, baudRate: number): Promise<Port> {
  await port.open({ baudRate, bufferSize: BUFFER_BYTES }).catch(() => {
    throw new Error(
      `The port cannot be opened at ${baudRate} baud. Close any other program or tab that uses it, and check that your account may.`,
    );
  });
  // Some boards wait for these lines, and some ports have none.
  await port.setSignals({ dataTerminalReady: true, requestToSend: true }).catch(() => undefined);
  const writer = port.writable?.getWriter();
  let [reader, isClosing, listening]: [ReadableStreamDefaultReader<Uint8Array> | undefined, boolean, Promise<void>?] = [
    undefined,
    false,
  ];
  const read: Port["listen"] = async (listener) => {
    // After an overrun or a framing error the port has a new stream. After a pulled cable it has none.
    while (port.readable && !isClosing) {
      reader = port.readable.getReader();
      try {
        for (let next = await reader.read(); !next.done; next = await reader.read()) listener.bytes(next.value);
        return;
      } catch (problem) {
        if ((problem as Error).name === "NetworkError") return;
        listener.overrun();
      } finally {
        reader.releaseLock();
        reader = undefined;
      }
    }
  };
  return {
    listen: (listener) => (listening = read(listener)),
    write: async (bytes) => writer?.write(bytes),
    async close() {
      isClosing = true;
      await Promise.allSettled([reader?.cancel(), listening, writer?.close()]);
      writer?.releaseLock();
      await port.close();
    },
  };
}
