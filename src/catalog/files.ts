// Which files a data folder holds. docs/architecture.md says what is in each.
import { LiveshelfError, show } from '../model/errors.ts';
import type { Disk } from '../storage/disk.ts';
import { HEADER, Header } from '../storage/header.ts';
import { damaged } from '../storage/record-file.ts';

export const ENTITIES = 'entities';
export const checkpointName = (generation: number): string => `checkpoint-${generation}`;
export const logName = (generation: number): string => `log-${generation}`;

const OURS = /^(entities|(checkpoint|log|slice)-\d+)$/;
const HARMLESS = /^(\..*|lost\+found)$/;

/** A catalog that went live, or a warm-up that got as far as making something outside the folder. */
export type HeaderEntry = { readonly generation: number } | { readonly claim: unknown };

export async function openHeader(disk: Disk): Promise<Header<HeaderEntry>> {
  const names = disk.list().filter((name) => !HARMLESS.test(name));
  if (names.length > 0 && !names.includes(HEADER)) {
    if (names.every((name) => OURS.test(name))) throw damaged(disk, HEADER, 'is missing');
    const found = `${disk.path} is no Liveshelf data folder, and it is not empty: it holds ${show(names[0])}.`;
    throw new LiveshelfError('folder_unusable', `${found} Give --data-dir a new or empty folder.`);
  }
  const header = await Header.open<HeaderEntry>(disk);
  // Later generations exist only after going live, so this must not be taken for a warm-up and wiped.
  if (!(header.last && 'generation' in header.last) && names.some((name) => /^log-(?!1$)\d+$/.test(name))) {
    header.close();
    throw damaged(disk, HEADER, 'has lost its entries');
  }
  return header;
}

/** Removes the checkpoints and logs that an interrupted or completed checkpoint left behind. */
export function removeOtherGenerations(disk: Disk, generation: number): void {
  const kept = [checkpointName(generation), logName(generation)];
  for (const name of disk.list()) if (/^(checkpoint|log)-\d+$/.test(name) && !kept.includes(name)) disk.remove(name);
}

export function removeAllButHeader(disk: Disk): void {
  for (const name of disk.list()) if (OURS.test(name)) disk.remove(name);
}
