// Runs a mapping's functions in other threads during a warm-up, while this one indexes what they give.
//
// Functions cannot be sent, so each thread loads the mapping itself. It reads the mirror's files, which are complete
// by then, and writes nothing.
import { on, once } from 'node:events';
import { type MessagePort, parentPort, Worker, workerData } from 'node:worker_threads';
import type { Mapping } from '../mapping/compile.ts';
import { LiveshelfError } from '../model/errors.ts';
import { Folder } from '../storage/folder.ts';
import type { SliceName } from '../storage/slice.ts';
import { MirrorStore } from './mirror-store.ts';
import { Pipeline } from './pipeline.ts';
import { type Projected, packedBatches, type Share, unpackBatch } from './projections.ts';
import type { Projector } from './projector.ts';

/** How many batches a thread may have ready that have not been indexed. */
const BATCHES_AHEAD = 4;
/** With the usual third of this, a batch outlives two collections, and the collector takes a fifth of the time. */
const resourceLimits = { maxYoungGenerationSizeMb: 144 };

export interface ThreadSettings {
  /** A program that calls `projectInThread`. */
  readonly entry: URL;
  /** The file that it is to load the mapping from. */
  readonly mapping: string;
  readonly count: number;
  /** For fewer entities than this, starting a thread takes longer than it saves. */
  readonly minEntities: number;
}

interface MirrorFiles {
  readonly path: string;
  readonly slices: readonly SliceName[];
  readonly memoryBytes: number;
}

interface Order extends MirrorFiles {
  readonly mapping: string;
  readonly share: Share;
}

/** A thread first sends its mapping's digests. Then, for each collection, its batches and last what its fields read. */
type News = { digests: string } | { batch: Uint8Array } | { marks: string };

const digestsOf = ({ structure, code }: Mapping) => `${structure} ${code}`;

function endedEarly(code: number): LiveshelfError {
  const fault = `A thread that runs the mapping's functions ended with ${code}.`;
  return new LiveshelfError('invalid_mapping', `${fault} They may only read their rows, and must not exit.`);
}

export class ProjectionThreads {
  private readonly threads: { readonly worker: Worker; readonly inbox: AsyncIterator<News[]> }[];

  constructor({ entry, mapping, count }: ThreadSettings, files: MirrorFiles, signal: AbortSignal) {
    this.threads = Array.from({ length: count }, (_, turn) => {
      const order: Order = { ...files, mapping, share: { turn, of: count } };
      const worker = new Worker(entry, { workerData: order, resourceLimits });
      // A thread has no reason to end by itself. One that does must not leave us waiting.
      worker.on('error', () => {}).on('exit', (code) => worker.emit('error', endedEarly(code)));
      return { worker, inbox: on(worker, 'message', { signal }) };
    });
  }

  /** False if the file has been edited meanwhile, or does not load in a thread. */
  async haveLoaded(mapping: Mapping): Promise<boolean> {
    const firsts = await Promise.allSettled(this.threads.map((_, turn) => this.next(turn)));
    const isOurs = (news: News) => 'digests' in news && news.digests === digestsOf(mapping);
    return firsts.every((first) => first.status === 'fulfilled' && isOurs(first.value));
  }

  /** By ascending key. To be called for each collection in turn. */
  async *batchesOf({ reads }: Projector): AsyncGenerator<Projected[]> {
    // Once one thread has no batch for its turn, none of the others has one.
    for (let turn = 0, finished = 0; finished < this.threads.length; turn = (turn + 1) % this.threads.length) {
      const news = await this.next(turn);
      if ('marks' in news) {
        reads.include(news.marks);
        finished++;
      } else if ('batch' in news) {
        this.threads[turn].worker.postMessage('taken');
        yield unpackBatch(news.batch);
      }
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map(({ inbox }) => inbox.return?.()));
    await Promise.all(this.threads.map(({ worker }) => worker.terminate()));
  }

  private async next(turn: number): Promise<News> {
    return (await this.threads[turn].inbox.next()).value[0];
  }
}

/** The other side. */
export async function projectInThread(load: (file: string) => Promise<Mapping>): Promise<void> {
  const { path, slices, memoryBytes, mapping: file, share } = workerData as Order;
  const port = parentPort as MessagePort;
  const send = (news: News) => port.postMessage(news, 'batch' in news ? [news.batch.buffer as ArrayBuffer] : []);
  let ahead = 0;
  port.on('message', () => ahead--);

  const mapping = await load(file);
  send({ digests: digestsOf(mapping) });
  const store = new MirrorStore(Folder.borrow(path), memoryBytes);
  store.open(slices);
  const { collections, mirror } = new Pipeline(mapping, store);
  for (const { projector } of collections) {
    for (const batch of packedBatches(projector, mirror, share)) {
      send({ batch });
      if (++ahead === BATCHES_AHEAD) await once(port, 'message');
    }
    send({ marks: projector.reads.saved });
  }
}
