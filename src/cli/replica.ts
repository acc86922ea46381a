// Fills an empty data folder from a peer, for `run --from`.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { OURS } from '../common/storage/disk.ts';
import type { Folder } from '../common/storage/folder.ts';
import { HEADER } from '../common/storage/header.ts';
import { namesIn } from '../writer/catalog/files.ts';
import type { Reporter } from '../writer/sync/reporter.ts';
import type { Source } from '../writer/sync/source.ts';
import { download, type Remote, request } from './talk.ts';

/** It is there from the first step until the catalog follows its own source. It holds what the source has claimed. */
const MARKER = '.copying';

export interface Copying {
  readonly peer: Remote;
  readonly disk: Folder;
  readonly source: Source;
  readonly reporter: Reporter;
  readonly signal: AbortSignal;
}

/**
 * A folder that has a catalog resumes with that, so the flag can stay in a server's command line.
 * If the catalog is still the peer's, this gives the function to call once it has been adopted.
 */
export async function copyFromPeer(copying: Copying): Promise<(() => void) | undefined> {
  const { disk, source } = copying;
  const removeMarker = () => disk.remove(MARKER);
  const wasCopying = disk.list().includes(MARKER);
  if (namesIn(disk).includes(HEADER)) return wasCopying ? removeMarker : undefined;
  // A copy that was killed has files and no header. So has a damaged folder, whose files must stay.
  if (wasCopying) for (const name of namesIn(disk)) if (OURS.test(name)) disk.remove(name);
  if (namesIn(disk).length > 0) return undefined;
  try {
    await copy(copying, wasCopying ? readFileSync(join(disk.path, MARKER), 'utf8') : undefined);
    return removeMarker;
  } catch (error) {
    await source.abandonSnapshot();
    removeMarker();
    throw error;
  }
}

async function copy({ peer, disk, source, reporter, signal }: Copying, earlierClaim: string | undefined) {
  const claim = async (claimed: unknown) => {
    writeFileSync(join(disk.path, MARKER), String(claimed), { flush: true });
    await disk.syncNames();
  };
  reporter.info('Copying the catalog of a peer.');
  await claim(earlierClaim ?? '');
  if (source.holdChanges) {
    let said: string | undefined;
    const waitFor = (what: string | undefined) => {
      if (what && what !== said) reporter.warn(`The new slot waits for ${what}.`);
      said = what;
    };
    await source.check(signal, true);
    await source.holdChanges({ signal, earlierClaim, claim, waitFor });
    // The backup has to be of a moment that our own slot has the changes after.
    await request(peer, 'POST v1/sync', 'version', {});
  }
  await download(peer, disk, signal);
}
