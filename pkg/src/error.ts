/** Any failure. `code` is stable; `message` says what was found and what to do. */
export class RolandicError extends Error {
  override readonly name = "RolandicError";

  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}
