// What an API has to provide so that a reader can answer its requests.
import type { Grant } from '../common/language/grant.ts';
import type { Answer } from '../common/model/answer.ts';
import type { Version } from './query/version.ts';
import type { QueryRequest } from './requests.ts';

export interface Incoming {
  readonly body: string | Uint8Array;
  /** The body is a list of requests, to be answered from one version and within one limit of time. */
  readonly isList: boolean;
  /** That of its token. A request with a key has none, and may ask for all. */
  readonly grant?: Grant;
}

/** Answers one of the requests, and hands the answer to `write`. */
export type Ask = <T>(request: QueryRequest, write: (answer: Answer) => T) => T;

/** A request that has been read. */
export interface Exchange {
  readonly requests: readonly QueryRequest[];
  /** The bytes of the reply. The caller may keep them only until the next exchange. */
  reply(ask: Ask, version: Version): Uint8Array;
}

/** The version is undefined while the catalog warms up. */
export type Adapter = (incoming: Incoming, version: Version | undefined) => Exchange;
