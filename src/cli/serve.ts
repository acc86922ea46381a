import { compileSchema } from '../library/schema.ts';
import type { Listening } from '../server/server.ts';
import { LocalService } from '../sync/local-service.ts';
import { host, stopSignal } from './host.ts';
import { createReporter } from './log.ts';
import { parseJson, readText } from './text-files.ts';

export interface ServeFlags extends Listening {
  readonly dataDir: string;
  readonly cacheMb: number;
}

export async function serve(flags: ServeFlags & { readonly schema?: string }): Promise<void> {
  const reporter = createReporter();
  const schema = flags.schema === undefined ? undefined : compileSchema(readSchema(flags.schema));
  await host({
    ...flags,
    reporter,
    signal: stopSignal(),
    open: async (disk) => ({ service: new LocalService(disk, reporter, { schema, cacheMb: flags.cacheMb }) }),
  });
}

function readSchema(path: string): unknown {
  return parseJson(readText(path, 'the schema'), `The schema ${path}`);
}
