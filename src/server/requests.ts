import { z } from 'zod';
import { LIMITS, limitExceeded } from '../language/limits.ts';
import type { Params } from '../language/parser.ts';
import { readQuery } from '../language/read-query.ts';
import type { Query } from '../language/tree.ts';
import { LiveshelfError, show, suggest } from '../model/errors.ts';
import { POSITION } from '../model/position.ts';

export interface QueryRequest {
  readonly query: Query;
  readonly fresh: boolean;
  readonly minPosition: string | undefined;
}

const FIELDS = {
  query: z.custom((query) => query !== undefined, 'It is missing. Give evitaQL text, or a query in JSON.'),
  params: z
    .custom<Params>((params) => typeof params === 'object', 'Give a list for ? or an object for @name.')
    .nullish(),
  fresh: z.boolean('Give true or false.').nullish(),
  telemetry: z.boolean('Give true or false.').nullish(),
  minPosition: z.string('Give a position as text.').regex(POSITION, 'Give a position such as 0/16B3748.').nullish(),
};

const request = z.strictObject(FIELDS, {
  error: (issue) => {
    if (issue.code !== 'unrecognized_keys') return `Expected {"query": ...}, but got ${show(issue.input)}.`;
    return `There is no field ${show(issue.keys[0])}.${suggest(issue.keys[0], Object.keys(FIELDS))}`;
  },
});

export function readRequest(body: unknown): QueryRequest {
  const { data, error } = request.safeParse(body);
  if (data) {
    const query = readQuery(data.query, data.params ?? undefined);
    return {
      query: data.telemetry ? withTelemetry(query) : query,
      fresh: data.fresh ?? false,
      minPosition: data.minPosition ?? undefined,
    };
  }
  const { path, message } = error.issues.find(({ code }) => code === 'unrecognized_keys') ?? error.issues[0];
  throw new LiveshelfError('invalid_request', `${path.length > 0 ? path.join('.') : 'The body'}: ${message}`);
}

function withTelemetry(query: Query): Query {
  const others = query.require.filter(({ name }) => name !== 'queryTelemetry');
  return { ...query, require: [...others, { name: 'queryTelemetry', args: [] }] };
}

export function readRequests(body: unknown): QueryRequest[] {
  if (!Array.isArray(body)) {
    throw new LiveshelfError('invalid_request', `The body: Expected [{"query": ...}, ...], but got ${show(body)}.`);
  }
  if (body.length > LIMITS.queriesPerRequest) {
    throw limitExceeded(`The request has more than ${LIMITS.queriesPerRequest} queries.`, 'Split it.');
  }
  return mapNumbered('Query', body, readRequest);
}

/** An error says which of the items it is about. */
export function mapNumbered<T, R>(title: string, items: readonly T[], map: (item: T) => R): R[] {
  return items.map((item, at) => {
    try {
      return map(item);
    } catch (error) {
      throw error instanceof LiveshelfError
        ? new LiveshelfError(error.code, `${title} ${at + 1}: ${error.message}`)
        : error;
    }
  });
}
