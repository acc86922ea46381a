// How a catalog that was built in a subfolder takes the place of the one above it. The subfolder's name says how far
// that has come, so a crash at any step is finished by the next start.
//
//   .next     being built, or empty; the catalog above counts, and the source may hold a slot that is not its own
//   .ready    built; it counts from here on, and the files above are being removed
//   .moving   its files are being moved up
import fs from 'node:fs';
import { join } from 'node:path';
import { OURS } from './disk.ts';
import { HEADER } from './header.ts';

export const NEXT = '.next';
const READY = '.ready';
const MOVING = '.moving';

/** The one step that decides. Gives the new path of the successor. */
export function chooseSuccessor(path: string): string {
  renameWithin(path, NEXT, READY);
  return join(path, READY);
}

export function hasChosenSuccessor(path: string): boolean {
  return [READY, MOVING].some((name) => fs.existsSync(join(path, name)));
}

/** It never yields, so that a catalog that is open on these files finds each of them where it looks. */
export function moveSuccessorUp(path: string): void {
  if (fs.existsSync(join(path, READY))) {
    for (const name of catalogFilesIn(path)) fs.rmSync(join(path, name));
    syncNow(path);
    renameWithin(path, READY, MOVING);
  }
  const moving = join(path, MOVING);
  if (!fs.existsSync(moving)) return;
  for (const name of catalogFilesIn(moving)) fs.renameSync(join(moving, name), join(path, name));
  syncNow(moving);
  syncNow(path);
  renameWithin(path, MOVING, NEXT);
}

function catalogFilesIn(path: string): string[] {
  return fs.readdirSync(path).filter((name) => name === HEADER || OURS.test(name));
}

function renameWithin(path: string, from: string, to: string): void {
  fs.renameSync(join(path, from), join(path, to));
  syncNow(path);
}

function syncNow(path: string): void {
  if (process.platform === 'win32') return;
  const descriptor = fs.openSync(path, 'r');
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}
