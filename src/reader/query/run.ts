import type { Grant } from '../../common/language/grant.ts';
import { LIMITS, limitExceeded } from '../../common/language/limits.ts';
import { show, suggest } from '../../common/model/errors.ts';
import { MissingError } from './arguments.ts';
import type { QueryCache } from './cache.ts';
import { grantedTermsOf, type PriceTerms } from './price/terms.ts';
import type { Reads } from './reads.ts';
import type { CollectionView, Version } from './version.ts';

const COSTLY = {
  scopes: 'uses of references and other collections',
  priceTables: 'sets of price lists',
  searches: 'searches',
};

/** How an answer goes over the network. */
export type AnswerForm = 'json' | 'graphql' | 'protobuf';

export interface RunOptions {
  /** The moment of `priceValidInNow` and `attributeInRangeNow`, in milliseconds. */
  readonly now?: number;
  /** When to give up, on the clock of `performance.now`. */
  readonly deadline?: number;
  /** Takes this way wherever there is a choice, whatever it costs. The answer must be the same. */
  readonly method?: 'scan' | 'index';
  /** Facets and menus may then hold an `EncodedLabel` in place of an entity, which only that form's writer can read. */
  readonly labelForm?: AnswerForm;
  /** Is told what the query reads. */
  readonly reads?: Reads;
  /** That of the request's token. */
  readonly grant?: Grant;
}

/** One execution of a query: what all its parts share, and its limits. */
export class Run {
  readonly now: number;
  readonly labelForm: AnswerForm | undefined;
  readonly reads: Reads | undefined;
  readonly started = performance.now();
  isTraced = false;
  private items = 0;
  private readonly opened = { scopes: 0, priceTables: 0, searches: 0 };

  constructor(
    readonly version: Version,
    readonly cache: QueryCache,
    private readonly options: RunOptions,
    /** All of the catalog, where `version` is only what a token may see. */
    private readonly whole = version,
  ) {
    this.now = options.now ?? Date.now();
    this.labelForm = options.labelForm;
    this.reads = options.reads;
  }

  get priceTerms(): PriceTerms {
    return grantedTermsOf(this.options.grant, this.now);
  }

  private get limits(): { readonly runMs: number; readonly answerItems: number } {
    return this.options.grant?.limits ?? LIMITS;
  }

  /** The same run, on a part of its catalog. */
  restrictedTo(part: Version): Run {
    return new Run(part, this.cache, { ...this.options, now: this.now }, this.version);
  }

  /** For the shop's own rules and synonyms, which hold whatever a token hides. The schema vouches for the name. */
  wholeCollection(name: string): CollectionView {
    return this.whole.collections.find(({ schema }) => schema.name === name) as CollectionView;
  }

  collection(name: string): CollectionView {
    const { collections } = this.version;
    const found = collections.find(({ schema }) => schema.name === name);
    if (found) return found;
    const names = collections.map(({ schema }) => schema.name);
    const fault = `There is no collection ${show(name)}.${suggest(name, names)}`;
    throw new MissingError('unknown_name', fault, 'collection', fault);
  }

  /**
   * Chooses between reading a column for each candidate and working with an index's bitmaps.
   * The unit of cost is about what it takes to read one id's value from a column.
   */
  prefersScan(scanCost: number, indexCost: number): boolean {
    return this.options.method ? this.options.method === 'scan' : scanCost < indexCost;
  }

  checkTime(): void {
    if (performance.now() <= (this.options.deadline ?? this.started + this.limits.runMs)) return;
    throw limitExceeded(
      `The query ran for more than ${this.limits.runMs} ms.`,
      'Narrow its filter, or ask for less at once.',
    );
  }

  /** Counts what is costly to set up. One constraint may stand for many: it is read anew for each reference that it names. */
  open(kind: keyof typeof COSTLY): void {
    this.checkTime();
    if (++this.opened[kind] <= LIMITS[kind]) return;
    throw limitExceeded(`The query has more than ${LIMITS[kind]} ${COSTLY[kind]}.`, 'Nest less, or split it.');
  }

  /** Counts things that go into the answer. */
  addItems(count: number): void {
    this.items += count;
    if (this.items <= this.limits.answerItems) return;
    const fault = `The answer would hold more than ${this.limits.answerItems} entities, prices, references, facets and nodes.`;
    throw limitExceeded(fault, 'Ask for a smaller page, or fetch less of each entity.');
  }
}
