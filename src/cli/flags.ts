// The flags that commands share. Each also reads an environment variable.
import { InvalidArgumentError, Option } from 'commander';
import { DEFAULT_CACHE_MB, DEFAULT_MIRROR_MB } from '../catalog/options.ts';

export const DEFAULT_NAME = 'liveshelf';

export function flag(flags: string, description: string): Option {
  const option = new Option(flags, description);
  const name = option.name().replaceAll('-', '_').toUpperCase();
  option.env(name === 'DATABASE_URL' ? name : `LIVESHELF_${name}`);
  return option.required ? option.argParser(notEmpty) : option;
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text.trim()) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

// An empty --data-dir would be the current folder, and an empty --host every address.
function notEmpty(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('It must not be empty.');
  return text;
}

export const mapping = () => flag('--mapping <file>', 'the mapping, in TypeScript or JavaScript').makeOptionMandatory();
export const databaseUrl = () => flag('--database-url <url>', "the shop's Postgres").makeOptionMandatory();
export const dataDir = () => flag('--data-dir <folder>', 'where the catalog is kept').makeOptionMandatory();
export const name = () => flag('--name <name>', 'of the slot and the publication').default(DEFAULT_NAME);
export const topicPrefix = () => flag('--topic-prefix <prefix>', 'names the connector, its slot and its topic');
export const connectUrl = () => flag('--connect-url <url>', "Kafka Connect's REST interface");
export const host = () => flag('--host <address>', 'to listen on').default('127.0.0.1');
export const port = () => flag('--port <number>', 'to listen on').default(7070).argParser(wholeNumber(0, 65_535));
export const url = () => flag('--url <url>', 'a running server').default('http://127.0.0.1:7070');
export const json = () => flag('--json', 'print JSON, on one line');

export const cacheMb = () =>
  flag('--cache-mb <size>', 'memory for entity bodies and partial results; 0 for none')
    .default(DEFAULT_CACHE_MB)
    .argParser(wholeNumber(0, 1_000_000));

export const mirrorMb = () =>
  flag('--mirror-mb <size>', 'memory for the copy of the mapped rows; the rest of it stays on disk')
    .default(DEFAULT_MIRROR_MB)
    .argParser(wholeNumber(1, 1_000_000));
