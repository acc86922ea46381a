#!/usr/bin/env node
import { CommanderError } from 'commander';
import { isSystemError, LiveshelfError } from '../common/model/errors.ts';
import { loadEnvFile } from './env-file.ts';
import { printable } from './log.ts';

const FAILED = 1;
const WRONG_USAGE = 2;

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE;
  // An error of the system, such as a full disk, explains itself as well as ours do. Any other is a bug.
  const isExpected = error instanceof LiveshelfError || isSystemError(error);
  console.error(printable(isExpected ? error.message : String(error instanceof Error ? error.stack : error)));
  return error instanceof LiveshelfError && error.code === 'invalid_setting' ? WRONG_USAGE : FAILED;
}

try {
  // The flags look at the environment as they are declared.
  loadEnvFile();
  await (await import('./commands.ts')).program.parseAsync();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}
// A client library may still be retrying a connection that nobody needs. Output is flushed first.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
