/** Bad input, a call that the simulator or a model refused, or a model's fault. Only a fault ends the simulation. */
export type ErrorKind = "input" | "exception" | "fault";

/** Why a call failed. Its message is what the command line prints, with file and line. */
export class SmpError extends Error {
  override name = "SmpError";

  /**
   * @param kind What kind of failure it is.
   * @param exception The class of an SMP exception, such as `InvalidFieldValue`.
   */
  constructor(
    message: string,
    readonly kind: ErrorKind,
    readonly exception?: string,
  ) {
    super(message);
  }
}
