// Stores persistent structures. Each shared piece is a record, remembered by its identity, so saving the next version
// writes only the pieces that the commits since have made.
import type { Pacer } from '../structures/pacer.ts';
import { SharedArena } from '../structures/shared-memory.ts';
import type { Loading, RecordCodec } from './codec.ts';
import type { RecordStore } from './record-store.ts';

const END_OF_TURN = Symbol('the end of a turn');
const FEWEST_IN_A_TURN = 512;
const NO_LINKS: readonly Memo[] = [];

interface Memo {
  readonly id: number;
  /** Undefined until it is written. */
  links?: readonly Memo[];
}

export class ObjectStore {
  private readonly memos = new WeakMap<object, Memo>();

  constructor(private readonly records: RecordStore) {}

  /** Gives the ids of all records that the root needs, starting with its own. */
  async save<T extends object>(root: T, rootCodec: RecordCodec<T>, pacer: Pacer): Promise<number[]> {
    const unwritten: (() => void)[] = [];
    const memoOf = <Piece extends object>(piece: Piece, codec: RecordCodec<Piece>): Memo => {
      const known = this.memos.get(piece);
      if (known && (!known.links || this.records.directory.has(known.id))) return known;
      const memo: Memo = { id: this.records.reserve() };
      this.memos.set(piece, memo);
      unwritten.push(() => {
        const links: Memo[] = [];
        const stored = codec.encode(piece, (inner, innerCodec) => links[links.push(memoOf(inner, innerCodec)) - 1].id);
        this.records.write(stored, { id: memo.id });
        memo.links = links.length > 0 ? links : NO_LINKS;
      });
      return memo;
    };
    const reached = [memoOf(root, rootCodec)];
    for (let write = unwritten.pop(); write; write = unwritten.pop()) {
      write();
      if (pacer.due()) await pacer.pause();
    }
    for (const memo of reached) for (const linked of memo.links ?? []) reached.push(linked);
    return reached.map(({ id }) => id);
  }

  /** Codecs cannot wait. So a turn ends by throwing, and the next begins at the root, with all that is loaded by then. */
  async load<T extends object>(rootId: number, rootCodec: RecordCodec<T>, pacer: Pacer): Promise<T> {
    const loaded = new Map<number, object>();
    const arena = new SharedArena();
    let enough = 0;
    const load = <Piece extends object>(id: number, codec: RecordCodec<Piece>, siblings: Memo[]): Piece => {
      if (!loaded.has(id)) {
        if (loaded.size >= enough && pacer.due()) throw END_OF_TURN;
        const links: Memo[] = [];
        const follow: Loading['follow'] = (inner, innerCodec) => load(inner, innerCodec, links);
        const piece = codec.load(this.records.readPayload(id), { follow, arena });
        loaded.set(id, piece);
        this.memos.set(piece, { id, links: links.length > 0 ? links : NO_LINKS });
      }
      const piece = loaded.get(id) as Piece;
      siblings.push(this.memos.get(piece) as Memo);
      return piece;
    };
    for (; ; await pacer.pause()) {
      enough = loaded.size + FEWEST_IN_A_TURN;
      try {
        return load(rootId, rootCodec, []);
      } catch (error) {
        if (error !== END_OF_TURN) throw error;
      }
    }
  }
}
