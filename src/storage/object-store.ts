// Stores persistent structures. Each shared piece is a record, remembered by its identity, so saving the next version
// writes only the pieces that the commits since have made.
import type { Pacer } from '../structures/pacer.ts';
import type { RecordStore } from './record-store.ts';

/** Makes a piece a record of its own, and gives its id. */
export type Link = <T extends object>(piece: T, codec: Codec<T>) => number;
export type Follow = <T extends object>(id: number, codec: Codec<T>) => T;

export interface Codec<T> {
  encode(value: T, link: Link): unknown;
  decode(stored: unknown, follow: Follow): T;
}

const END_OF_TURN = Symbol('the end of a turn');
const FEWEST_IN_A_TURN = 512;

interface Memo {
  readonly id: number;
  /** Undefined until it is written. */
  links?: Memo[];
}

export class ObjectStore {
  private readonly memos = new WeakMap<object, Memo>();

  constructor(private readonly records: RecordStore) {}

  /** Gives the ids of all records that the root needs, starting with its own. */
  async save<T extends object>(root: T, rootCodec: Codec<T>, pacer: Pacer): Promise<number[]> {
    const unwritten: (() => void)[] = [];
    const memoOf = <Piece extends object>(piece: Piece, codec: Codec<Piece>): Memo => {
      const known = this.memos.get(piece);
      if (known && (!known.links || this.records.directory.has(known.id))) return known;
      const memo: Memo = { id: this.records.reserve() };
      this.memos.set(piece, memo);
      unwritten.push(() => {
        const links: Memo[] = [];
        const stored = codec.encode(piece, (inner, innerCodec) => links[links.push(memoOf(inner, innerCodec)) - 1].id);
        this.records.write(stored, { id: memo.id });
        memo.links = links;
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
  async load<T extends object>(rootId: number, rootCodec: Codec<T>, pacer: Pacer): Promise<T> {
    const loaded = new Map<number, object>();
    let enough = 0;
    const load = <Piece extends object>(id: number, codec: Codec<Piece>, siblings: Memo[]): Piece => {
      if (!loaded.has(id)) {
        if (loaded.size >= enough && pacer.due()) throw END_OF_TURN;
        const links: Memo[] = [];
        const piece = codec.decode(this.records.read(id).value, (inner, innerCodec) => load(inner, innerCodec, links));
        loaded.set(id, piece);
        this.memos.set(piece, { id, links });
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
