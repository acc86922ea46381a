// What keeps a database from being followed, in a form that `doctor --sql` can turn into a script.
import { LiveshelfError } from '../../src/common/model/errors.ts';

export interface Fault {
  /** The cause and the remedy. */
  readonly text: string;
  /** Statements that mend it. They change no row, and make none of the shop's statements fail. */
  readonly sql?: string;
  /** While the table is in a publication, Postgres refuses the shop's own updates and deletes. */
  readonly blocksWrites?: boolean;
}

export class NotReady extends LiveshelfError {
  constructor(readonly faults: readonly Fault[]) {
    super('database_not_ready', faults.map(({ text }) => text).join('\n'));
  }
}

export function notReady(faults: readonly (Fault | string)[]): NotReady {
  return new NotReady(faults.map((fault) => (typeof fault === 'string' ? { text: fault } : fault)));
}

export function mendedBy(cause: string, sql: string): Fault {
  return { text: `${cause} Run: ${sql}`, sql };
}
