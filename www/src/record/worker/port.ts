/** What a recorder is reached through. */

export interface Listener {
  bytes(bytes: Uint8Array): void;
  /** Bytes were dropped on the way. */
  overrun(): void;
}

export interface Port {
  /** Ends when the port is closed or gone. */
  listen(listener: Listener): Promise<void>;
  write(bytes: Uint8Array<ArrayBuffer>): Promise<void>;
  close(): Promise<void>;
}

export const UNPLUGGED = "The recorder is not connected. Plug it in again.";
