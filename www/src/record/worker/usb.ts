/** Serial ports over WebUSB: the CDC-ACM class, and FTDI's FT232R and FT231X. */

import type { Listener, Port } from "./port.ts";

const FTDI = { vendor: 0x0403, products: [0x6001, 0x6015] };
/** The chip drops data unless a read is always waiting. */
const QUEUED_READS = 4;
const PACKETS_A_READ = 64;

interface Driver {
  /** The interfaces to claim, the one with the bulk endpoints last. */
  interfaces: USBInterface[];
  requests: [USBControlTransferParameters, Uint8Array<ArrayBuffer>?][];
  deliver(bytes: Uint8Array, packetSize: number, listener: Listener): void;
}

function cdc(interfaces: readonly USBInterface[], baud: number): Driver | undefined {
  const [control, data] = [0x02, 0x0a].map((wanted) =>
    interfaces.find(({ alternate }) => alternate.interfaceClass === wanted),
  );
  if (!control || !data) return undefined;
  const to = { requestType: "class", recipient: "interface", index: control.interfaceNumber } as const;
  const coding = Uint8Array.of(baud, baud >> 8, baud >> 16, baud >> 24, 0, 0, 8);
  return {
    interfaces: [control, data],
    // The line's coding, and then DTR and RTS.
    requests: [[{ ...to, request: 0x20, value: 0 }, coding], [{ ...to, request: 0x22, value: 3 }]],
    deliver: (bytes, _, listener) => listener.bytes(bytes),
  };
}

/** Eighths of the divisor of a 3 MHz clock, with the fraction in the chip's own code. */
function ftdiDivisor(baud: number): number {
  const eighths = Math.round(24e6 / baud);
  if (eighths <= 12) return eighths === 8 ? 0 : 1;
  return (eighths >> 3) | (([0, 3, 2, 4, 1, 5, 6, 7][eighths & 7] ?? 0) << 14);
}

function ftdi(interfaces: readonly USBInterface[], baud: number): Driver {
  const divisor = ftdiDivisor(baud);
  // Reset, baud rate, 8N1, no flow control, a latency of 1 ms, both purges, DTR and RTS.
  const requests = [
    [0, 0],
    [3, divisor & 0xffff, divisor >> 16],
    [4, 8],
    [2, 0],
    [9, 1],
    [0, 1],
    [0, 2],
    [1, 0x0101],
    [1, 0x0202],
  ];
  return {
    interfaces: interfaces.slice(0, 1),
    requests: requests.map(([request = 0, value = 0, index = 1]) => [
      { requestType: "vendor", recipient: "device", request, value, index },
    ]),
    deliver(bytes, packetSize, listener) {
      // Every packet, and not every transfer, begins with two bytes of status.
      for (let at = 0; at + 2 <= bytes.length; at += packetSize) {
        if ((bytes[at + 1] ?? 0) & 0x02) listener.overrun();
        if (at + 2 < bytes.length) listener.bytes(bytes.subarray(at + 2, at + packetSize));
      }
    },
  };
}

async function prepare(device: USBDevice, baud: number): Promise<Port> {
  if (!device.configuration) await device.selectConfiguration(1);
  const interfaces = device.configuration?.interfaces ?? [];
  const isFtdi = device.vendorId === FTDI.vendor && FTDI.products.includes(device.productId);
  const driver = isFtdi ? ftdi(interfaces, baud) : cdc(interfaces, baud);
  const endpoints = driver?.interfaces.at(-1)?.alternate.endpoints ?? [];
  const [input, output] = ["in", "out"].map((wanted) =>
    endpoints.find(({ type, direction }) => type === "bulk" && direction === wanted),
  );
  if (!driver || !input || !output)
    throw new Error("This USB device is neither a CDC-ACM port nor an FT232R or FT231X. Connect it as a serial port.");
  for (const { interfaceNumber } of driver.interfaces) {
    await device.claimInterface(interfaceNumber).catch(() => {
      throw new Error("The system's own driver holds this USB device. Connect it as a serial port.");
    });
  }
  for (const request of driver.requests) {
    if ((await device.controlTransferOut(...request)).status !== "ok")
      throw new Error("The USB device refused to be set up as a serial port.");
  }
  const read = (): Promise<USBInTransferResult | undefined> =>
    device.transferIn(input.endpointNumber, PACKETS_A_READ * input.packetSize).catch(() => undefined);
  return {
    async listen(listener) {
      const queue = Array.from({ length: QUEUED_READS }, read);
      for (let result = await queue.shift(); result; result = await queue.shift()) {
        const { data, status } = result;
        if (data)
          driver.deliver(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), input.packetSize, listener);
        if (status !== "ok") listener.overrun();
        if (status === "stall") await device.clearHalt("in", input.endpointNumber);
        queue.push(read());
      }
    },
    async write(bytes) {
      if ((await device.transferOut(output.endpointNumber, bytes)).status === "ok") return;
      await device.clearHalt("out", output.endpointNumber);
      throw new Error("The USB device refused a command.");
    },
    close: () => device.close(),
  };
}

export async function openUsb(device: USBDevice, baud: number): Promise<Port> {
  await device.open().catch(() => {
    throw new Error("The system does not allow access to this USB device. Connect it as a serial port.");
  });
  return prepare(device, baud).catch(async (problem: unknown) => {
    await device.close();
    throw problem;
  });
}
