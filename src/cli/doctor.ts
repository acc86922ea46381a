import { LiveshelfError } from '../model/errors.ts';
import { printable } from './log.ts';
import { loadSource, type SourceFlags } from './sources.ts';

/** Makes the checks of a warm-up, and changes nothing. */
export async function doctor(flags: SourceFlags): Promise<void> {
  const { source } = await loadSource(flags);
  const { signal } = new AbortController();
  const print = (label: string, text: string) => {
    for (const line of text.split('\n')) console.log(printable(`${label} ${line}`));
  };
  try {
    for (const risk of await source.check(signal)) print('Warning:', risk);
    for (const risk of (await source.checkEvents?.(signal)) ?? []) print('Warning:', risk);
    console.log('Nothing keeps this mapping from being followed.');
  } catch (error) {
    if (!(error instanceof LiveshelfError) || error.code === 'invalid_setting') throw error;
    print('Fault:', error.message);
    process.exitCode = 1;
  } finally {
    await source.close();
  }
}
