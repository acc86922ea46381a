#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError, type Option } from 'commander';
// The commands and their flags. Each command's code is loaded when it runs, so that the small ones start quickly.
import { isSystemError, LiveshelfError } from '../model/errors.ts';
import * as flags from './flags.ts';
import { printable } from './log.ts';

const FAILED = 1;
const WRONG_USAGE = 2;

const program = new Command('liveshelf')
  .description("An in-memory search index that follows a shop's Postgres catalog.")
  .version(createRequire(import.meta.url)('liveshelf/package.json').version)
  .configureOutput({
    outputError: (text, write) => write(printable(text.replace(/(unknown option '[^'=]*)=.*'/, "$1'"))),
  })
  .exitOverride();

function command(name: string, description: string, options: readonly Option[]): Command {
  return options.reduce((added, option) => added.addOption(option), program.command(name).description(description));
}

command('demo', 'start an embedded Postgres with a demo shop, follow it and keep editing it', [
  flags.flag('--products <count>', 'the size of the shop').default(5000).argParser(flags.wholeNumber(100, 1_000_000)),
  flags.host(),
  flags.port(),
]).action(async (given) => (await import('./demo.ts')).demo(given));

command('run', 'warm up or resume, follow changes and serve queries', [
  ...flags.source(),
  flags.dataDir(),
  flags.flag('--from <url>', "if the folder is empty, start from this peer's backup and read no tables"),
  ...flags.jobs(),
  flags.host(),
  flags.port(),
  flags.cacheMb(),
  flags.mirrorMb(),
]).action(async (given) => (await import('./run.ts')).run(given));

command('doctor', 'check all that `run` needs, and change nothing', flags.source()).action(async (given) =>
  (await import('./doctor.ts')).doctor(given),
);

command('debezium-config', 'print the connector for Kafka Connect, and register it with --connect-url', [
  flags.mapping(),
  flags.databaseUrl(),
  flags.topicPrefix().makeOptionMandatory(),
  flags.connectUrl(),
  flags
    .flag('--set <name=value>', "another value for one of the connector's settings; may be repeated")
    .argParser((setting, earlier: string[] = []) => [...earlier, setting]),
]).action(async (given) => (await import('./debezium-config.ts')).debeziumConfig(given));

command('serve', 'serve a catalog with no source', [
  flags.dataDir(),
  flags.flag('--schema <file>', 'in JSON; if the folder is empty, start a catalog to be loaded over HTTP'),
  flags.host(),
  flags.port(),
  flags.cacheMb(),
]).action(async (given) => (await import('./serve.ts')).serve(given));

command('status', 'show the state of a running server', [flags.url(), flags.json()]).action(async (given) =>
  (await import('./remote.ts')).status(given),
);

command('query', 'ask a running server', [
  flags.url(),
  flags.flag('--file <file>', 'read the query from a file'),
  flags.flag('--params <json>', 'a list for ? or an object for @name'),
  flags.flag('--fresh', 'wait for all that Postgres has committed'),
  flags.json(),
])
  .argument('[query]', 'evitaQL or JSON; without it, standard input is read')
  .action(async (text, given) => (await import('./remote.ts')).query(text, given));

command('reindex', "build a running server's catalog anew, with the mapping as it is now, and swap it in", [
  flags.url(),
  flags.detach(),
  flags.json(),
]).action(async (given) => (await import('./remote-jobs.ts')).runJob('reindex', given));

command('verify', "compare a running server's catalog with a fresh snapshot", [
  flags.url(),
  flags.detach(),
  flags.json(),
]).action(async (given) => (await import('./remote-jobs.ts')).runJob('verify', given));

command('jobs', "list a running server's jobs", [
  flags.url(),
  flags.flag('--cancel <id>', 'cancel this one'),
  flags.json(),
]).action(async (given) => (await import('./remote-jobs.ts')).jobs(given));

command('backup', "copy a running server's catalog into a new folder", [
  flags.url(),
  flags.flag('--out <folder>', 'where the backup goes').makeOptionMandatory(),
  flags.json(),
]).action(async (given) => (await import('./remote.ts')).backup(given));

command('restore', 'make a data folder from a backup', [
  flags.flag('--from <folder>', 'the backup').makeOptionMandatory(),
  flags.dataDir(),
  flags
    .flag('--to-version <number>', 'an earlier version that the backup retains')
    .argParser(flags.wholeNumber(1, Number.MAX_SAFE_INTEGER)),
]).action(async (given) => (await import('./folders.ts')).restore(given));

command('check', 'scan every checksum of a data folder or a backup', [flags.dataDir()]).action(async (given) =>
  (await import('./folders.ts')).check(given),
);

command('teardown', 'remove the slot and the publication, and with --connect-url the connector', [
  flags.databaseUrl(),
  flags.name(),
  flags.topicPrefix(),
  flags.connectUrl(),
]).action(async (given) => (await import('./teardown.ts')).teardown(given));

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE;
  // An error of the system, such as a full disk, explains itself as well as ours do. Any other is a bug.
  const isExpected = error instanceof LiveshelfError || isSystemError(error);
  console.error(printable(isExpected ? error.message : String(error instanceof Error ? error.stack : error)));
  return error instanceof LiveshelfError && error.code === 'invalid_setting' ? WRONG_USAGE : FAILED;
}

await program.parseAsync().catch((error) => {
  process.exitCode = exitCodeOf(error);
});
// A client library may still be retrying a connection that nobody needs. Output is flushed first.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
