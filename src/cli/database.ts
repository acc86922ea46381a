// From the flags of any command that reads Postgres to its database.
import { Database } from '../../connectors/postgres/database.ts';

export interface DatabaseFlags {
  readonly databaseUrl: string;
  readonly databasePasswordCommand?: string;
}

export function databaseOf({ databaseUrl, databasePasswordCommand }: DatabaseFlags): Database {
  return new Database(databaseUrl, undefined, { passwordCommand: databasePasswordCommand });
}
