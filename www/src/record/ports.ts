/** The ports that the user has granted, and asking for another. */

import { signal } from "@preact/signals";
import type { Place } from "./protocol.ts";

export interface Granted {
  place: Place;
  title: string;
  port: SerialPort | USBDevice;
}

export const hasSerial = "serial" in navigator;
export const hasUsb = "usb" in navigator;
export const granted = signal<readonly Granted[]>([]);

export async function listPorts(): Promise<void> {
  const [ports, devices] = await Promise.all(
    [hasSerial ? navigator.serial.getPorts() : [], hasUsb ? navigator.usb.getDevices() : []].map((list) =>
      Promise.resolve<(SerialPort | USBDevice)[]>(list).catch(() => []),
    ),
  );
  const found: Granted[] = [];
  for (const port of [...(ports ?? []), ...(devices ?? [])]) {
    const ids =
      "getInfo" in port
        ? ({ via: "serial", vendor: port.getInfo().usbVendorId, product: port.getInfo().usbProductId } as const)
        : ({ via: "usb", vendor: port.vendorId, product: port.productId } as const);
    const nth = found.filter(
      ({ place }) => place.via === ids.via && place.vendor === ids.vendor && place.product === ids.product,
    ).length;
    const hex = [ids.vendor, ids.product].flatMap((id) => id?.toString(16).padStart(4, "0") ?? []).join(":");
    found.push({
      place: { ...ids, nth },
      port,
      title: `${ids.via === "usb" ? "USB device" : "Serial port"} ${hex}${nth > 0 ? ` (${nth + 1})` : ""}`,
    });
  }
  granted.value = found;
}

/** It has to follow a click. */
export async function askFor(via: "serial" | "usb"): Promise<Granted | undefined> {
  const asking =
    via === "usb"
      ? navigator.usb.requestDevice({ filters: [{ classCode: 0x02 }, { vendorId: 0x0403 }] })
      : navigator.serial.requestPort();
  const port = await asking.catch((problem: Error) => {
    throw new Error(
      problem.name === "NotFoundError"
        ? "No port was chosen. If the list was empty, plug the recorder in, or pair it, and ask again."
        : "The browser refused access to ports. Allow it in its settings for this page.",
    );
  });
  await listPorts();
  return granted.value.find((one) => one.port === port);
}

for (const type of ["connect", "disconnect"]) {
  if (hasSerial) navigator.serial.addEventListener(type, () => void listPorts());
  if (hasUsb) navigator.usb.addEventListener(type, () => void listPorts());
}
