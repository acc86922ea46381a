import { useEffect, useState } from 'preact/hooks';

const KEY_ITEM = 'liveshelf-key';
const ANSWER_MS = 15_000;

export interface Fault {
  readonly code: string;
  readonly message: string;
}

export interface Outcome<T> {
  readonly value?: T;
  readonly fault?: Fault;
}

/** It stays in this tab. */
export function saveKey(key: string): void {
  sessionStorage.setItem(KEY_ITEM, key.replace(/[^!-~]/g, ''));
}

export const hasKey = (): boolean => Boolean(sessionStorage.getItem(KEY_ITEM));

/** With a body it is a POST. Paths are relative, so that the console works behind a proxy's prefix. */
export async function call<T>(path: string, body?: object): Promise<Outcome<T>> {
  const headers = new Headers(body && { 'content-type': 'application/json' });
  if (hasKey()) headers.set('authorization', `Bearer ${sessionStorage.getItem(KEY_ITEM)}`);
  try {
    const signal = AbortSignal.timeout(ANSWER_MS);
    const reply = await fetch(path, { method: body ? 'POST' : 'GET', headers, body: JSON.stringify(body), signal });
    const json = await reply.json();
    return reply.ok ? { value: json } : { fault: json.error };
  } catch {
    return { fault: { code: 'unreachable', message: 'The server does not answer. Check that it is running.' } };
  }
}

/** Calls again whenever the body or the occasion changes. The last value stays until there is a newer one. */
export function useCall<T>(path: string, body: object | undefined, occasion: unknown): Outcome<T> {
  const [outcome, setOutcome] = useState<Outcome<T>>({});
  const [line] = useState<{ isBusy: boolean; next?: { body: object | undefined } }>({ isBusy: false });

  // One call at a time, so that a slow server is not flooded, and answers cannot overtake each other.
  async function serve(): Promise<void> {
    line.isBusy = true;
    for (let { next } = line; next; next = line.next) {
      line.next = undefined;
      const { value, fault } = await call<T>(path, next.body);
      setOutcome((last) => ({ value: value ?? last.value, fault }));
    }
    line.isBusy = false;
  }
  useEffect(() => {
    line.next = { body };
    if (!line.isBusy) void serve();
  }, [JSON.stringify(body), occasion]);
  return outcome;
}
