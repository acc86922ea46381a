// From a collection's description and a shopper's choices to a query. It knows no particular catalog.
import type { Argument, Constraint, Query } from '../language/tree.ts';
import type { AnswerEntity } from '../model/answer.ts';
import type { CollectionDescription, Description } from '../model/description.ts';
import type { JsonKey } from '../model/key.ts';
import type { Target } from '../model/schema.ts';

export const PAGE_SIZE = 12;
const BUCKETS = 20;
const MAX_DETAILS = 3;
const LABELS = [/^(name|title)$/i, /name|title|label|value/i, /./];

export interface Choices {
  readonly text: string;
  readonly locale: string | undefined;
  readonly currency: string | undefined;
  /** The first wins. */
  readonly priceLists: readonly string[];
  readonly priceRange: readonly [number, number] | undefined;
  /** From the top of the tree down to the chosen node. */
  readonly path: readonly JsonKey[];
  readonly facets: readonly { readonly reference: string; readonly key: JsonKey }[];
  readonly order: string;
  readonly page: number;
}

export type Choose = (changes: Partial<Choices>) => void;

type Given = Argument | false | undefined;

const given = <T>(items: readonly (T | false | undefined)[]) =>
  items.filter((item) => item !== false && item !== undefined) as T[];
const call = (name: string, ...args: Given[]): Constraint => ({ name, args: given(args) });

/** The one that is most like a shop's products. */
export function mainCollection({ collections }: Description): CollectionDescription {
  const scoreOf = ({ name, priceScale, references }: CollectionDescription) =>
    (name === 'Product' ? 1000 : 0) + (priceScale === null ? 0 : 100) + references.length;
  return collections.toSorted((a, b) => scoreOf(b) - scoreOf(a))[0];
}

export function firstChoices({ locales, currencies, priceLists }: CollectionDescription): Choices {
  const language = navigator.language.split('-')[0];
  const usual = priceLists.find((name) => /^_*(basic|base|default)(_|$)/i.test(name));
  return {
    text: '',
    locale: locales.find((locale) => locale.startsWith(language)) ?? locales[0],
    currency: currencies[0],
    priceLists: usual ? [usual] : priceLists.slice(0, 1),
    priceRange: undefined,
    path: [],
    facets: [],
    order: '',
    page: 1,
  };
}

export class Listing {
  constructor(
    private readonly description: Description,
    readonly collection: CollectionDescription,
    readonly choices: Choices,
  ) {}

  get isSearchable(): boolean {
    const fields = [...this.collection.attributes, ...this.collection.associatedData].filter(
      ({ searchWeight }) => searchWeight,
    );
    return fields.length > 0 && fields.every(({ localized }) => !localized || this.choices.locale);
  }

  get isSearching(): boolean {
    return this.isSearchable && this.choices.text.trim() !== '';
  }

  get isPriced(): boolean {
    return this.choices.currency !== undefined && this.choices.priceLists.length > 0;
  }

  get tree() {
    return this.collection.references.find(({ target }) => this.collectionAt(target)?.hierarchical);
  }

  /** The attribute that names an entity. */
  get label(): string | undefined {
    return this.labelIn(this.collection);
  }

  get details(): string[] {
    const numbers = this.usable(this.collection).filter(
      ({ type, array, range }) => /^(integer|decimal)$/.test(type) && !array && !range,
    );
    const names = numbers.map(({ name }) => name);
    return [...new Set([...names.filter((name) => /stock/i.test(name)), ...names])].slice(0, MAX_DETAILS);
  }

  /** By what the shopper sees of each. */
  get orders(): Map<string, Constraint> {
    const sortable = this.usable(this.collection).filter((attribute) => attribute.sortable);
    const both = (title: string, name: string, ...args: string[]): [string, Constraint][] => [
      [`${title}, ascending`, call(name, ...args, 'ASC')],
      [`${title}, descending`, call(name, ...args, 'DESC')],
    ];
    return new Map([
      ...(this.isPriced ? both('Price', 'priceNatural') : []),
      ...sortable.flatMap(({ name }) => both(name, 'attributeNatural', name)),
    ]);
  }

  get query(): Query {
    const order = this.orders.get(this.choices.order) ?? this.defaultOrder;
    return {
      collection: this.collection.name,
      filterBy: this.filters(),
      orderBy: given([order]),
      require: this.requirements(),
    };
  }

  private get defaultOrder(): Constraint | undefined {
    if (this.isSearching) return call('relevance');
    const popularity = this.usable(this.collection).find(
      ({ name, sortable }) => sortable && /popular|sales/i.test(name),
    );
    return popularity && call('attributeNatural', popularity.name, 'DESC');
  }

  private filters(): Constraint[] {
    const { text, locale, currency, priceLists, priceRange, path, facets } = this.choices;
    const selectionOf = (name: string) => {
      const keys = facets.filter(({ reference }) => reference === name).map(({ key }) => key);
      return keys.length > 0 && call('facetHaving', name, call('entityPrimaryKeyInSet', ...keys));
    };
    const chosen = given([
      ...this.collection.references.map(({ name }) => selectionOf(name)),
      this.isPriced && priceRange && call('priceBetween', ...priceRange),
    ]);
    const terms = [
      call('priceInCurrency', currency),
      call('priceInPriceLists', ...priceLists),
      call('priceValidInNow'),
    ];
    return given([
      locale !== undefined && call('entityLocaleEquals', locale),
      this.isSearching && call('fulltext', text, 'DROP_WORDS'),
      path.length > 0 &&
        this.tree &&
        call('hierarchyWithin', this.tree.name, call('entityPrimaryKeyInSet', path.at(-1))),
      ...(this.isPriced ? terms : []),
      chosen.length > 0 && call('userFilter', ...chosen),
    ]);
  }

  private requirements(): Constraint[] {
    const { collection, choices, tree, label } = this;
    const shown = given([label, ...this.details]);
    const isHighlighted =
      this.isSearching && collection.attributes.some(({ name, searchWeight }) => name === label && searchWeight);
    const contents = [
      shown.length > 0 && call('attributeContent', ...shown),
      isHighlighted && call('highlightContent', label),
      this.isPriced && call('priceContent', 'NONE'),
    ];
    const summaries = collection.references
      .filter(({ faceted }) => faceted)
      .map(({ name, target, group }) =>
        call(
          'facetSummaryOfReference',
          name,
          'IMPACT',
          this.fetchLabel('entityFetch', target),
          this.fetchLabel('entityGroupFetch', group),
        ),
      );
    const depth = call('stopAt', call('level', choices.path.length + 1));
    const menu =
      tree && call('fromRoot', 'menu', depth, call('statistics'), this.fetchLabel('entityFetch', tree.target));
    return given([
      call('page', choices.page, PAGE_SIZE),
      call('entityFetch', ...contents),
      ...summaries,
      this.isPriced && call('priceHistogram', BUCKETS),
      tree && call('hierarchyOfReference', tree.name, menu),
    ]);
  }

  private fetchLabel(fetch: string, target: Target | null): Constraint | undefined {
    const collection = this.collectionAt(target);
    const label = collection && this.labelIn(collection);
    return label === undefined ? undefined : call(fetch, call('attributeContent', label));
  }

  private collectionAt(target: Target | null): CollectionDescription | undefined {
    return this.description.collections.find(({ name }) => name === target?.collection);
  }

  private labelIn(collection: CollectionDescription): string | undefined {
    const texts = this.usable(collection).filter(({ type, array, range }) => type === 'string' && !array && !range);
    return LABELS.flatMap((pattern) => texts.filter(({ name }) => pattern.test(name)))[0]?.name;
  }

  private usable({ attributes }: CollectionDescription) {
    return attributes.filter(({ localized }) => !localized || this.choices.locale);
  }
}

/** Of a facet, a group or a node, of whose entity only the label was fetched. */
export function labelOf(key: JsonKey, entity: AnswerEntity | undefined): string {
  return String(Object.values(entity?.attributes ?? {})[0] ?? key);
}

export const isSameKey = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);
