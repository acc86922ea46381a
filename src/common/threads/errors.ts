// An error that is sent to another thread as it is loses its class and its code.
import { type ErrorCode, LiveshelfError, messageOf } from '../model/errors.ts';

export interface SentError {
  /** Only of our own errors. */
  readonly code: ErrorCode | undefined;
  readonly message: string;
  readonly stack: string | undefined;
}

export function toSentError(error: unknown): SentError {
  const code = error instanceof LiveshelfError ? error.code : undefined;
  return { code, message: messageOf(error), stack: !code && error instanceof Error ? error.stack : undefined };
}

export function fromSentError({ code, message, stack }: SentError): Error {
  return code ? new LiveshelfError(code, message) : Object.assign(new Error(message), { stack });
}
