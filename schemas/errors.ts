/**
 * Errors are sorted by who must act:
 * - `usage`: whoever typed the command
 * - `input`: whoever sent the file
 * - `definition`: the pipeline's author
 * - `unavailable`: nobody yet, since it may pass; then the operator
 * - `failed`: the operator
 */
export type ErrorKind = 'usage' | 'input' | 'definition' | 'unavailable' | 'failed';

/** An expected failure. Its message is complete, and is shown without a stack trace. */
export class CupelError extends Error {
  override readonly name: string = 'CupelError';

  constructor(
    readonly kind: ErrorKind,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function isUnavailable(error: unknown): boolean {
  return error instanceof CupelError && error.kind === 'unavailable';
}
