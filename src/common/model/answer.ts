// What a query gives. A part is there when it was asked for, and an absent value has no key.
import type { JsonKey } from './key.ts';
import type { Json } from './value.ts';

export type ByName<T> = Record<string, T>;

export interface Answer {
  version: number;
  position: string | null;
  total: number;
  entities: AnswerEntity[];
  /** With `spacing`, how many pages there are. */
  pageCount?: number;
  /** Under PARTIAL_MATCHES, how many of the total have all the words. */
  fullMatchCount?: number;
  /** What `fulltext` left out under DROP_WORDS, as it was typed. */
  droppedWords?: string[];
  suggestions?: Suggestion[];
  facets?: AnswerFacetGroup[];
  /** By reference, how many groups `groupLimit` left out. */
  moreFacetGroups?: ByName<number>;
  priceHistogram?: Histogram;
  attributeHistograms?: ByName<Histogram>;
  attributeMeasures?: ByName<Measures>;
  hierarchies?: ByName<ByName<MenuNode[]>>;
  telemetry?: Telemetry;
}

export interface AnswerFields {
  attributes?: ByName<Json>;
  associatedData?: ByName<Json>;
}

export interface AnswerEntity extends AnswerFields {
  type: string;
  key: JsonKey;
  version?: number;
  /** Steps from the start of `referenceReachable`. */
  distance?: number;
  /** A `pin` or a rule has put it where it is. */
  pinned?: true;
  highlights?: ByName<Highlight[]>;
  /** With `queryTelemetry`, why it ranks where it does. */
  ranking?: Ranking;
  locales?: readonly string[];
  localized?: ByName<AnswerFields>;
  priceForSale?: AnswerPrice;
  accompanyingPrices?: ByName<AnswerPrice>;
  prices?: AnswerPrice[];
  references?: ByName<AnswerReference[]>;
  /** For each list of references that is paged, how many there are on all pages. */
  referenceCounts?: ByName<number>;
  /** From the top down. */
  parents?: AnswerEntity[];
}

/** In UTF-16 units, as `slice` takes them. */
export interface Highlight {
  /** Of a list, from 0. */
  element?: number;
  start: number;
  end: number;
}

/** A part is there when the query's order uses it. */
export interface Ranking {
  /** These come first, unless the search is hybrid. */
  hasAllWords?: boolean;
  /** Among those that have all the words, a lower distance comes first. */
  distance?: number;
  /** Then a higher score does. It is the sum of the words' scores and `adjacency`, times `boost`. */
  score?: number;
  words?: RankedWord[];
  /** What words that are next to each other and in order have added. */
  adjacency?: number;
  /** In some field the words follow one such as "for", and count less. */
  isAccessory?: true;
  boost?: number;
  /** The cosine of its vector and the one of `nearestTo`. */
  similarity?: number;
  /** In a hybrid search, a higher one comes first. */
  fusedScore?: number;
}

/** A word that the entity lacks has only `typed`. */
export interface RankedWord {
  typed: string;
  /** Its nearest match: the catalog's word, how that answers the typed one, and the heaviest field that has it. */
  found?: string;
  match?: string;
  field?: string;
  score?: number;
}

export interface Suggestion {
  text: string;
  count: number;
}

/** A price that is a sum has only the fields on which its parts agree. */
export interface AnswerPrice {
  priceId?: number | string;
  priceList?: string;
  currency: string;
  innerRecordId?: number | string;
  withTax: string;
  withoutTax: string;
  validity?: Json;
  sellable?: false;
}

export interface AnswerReference {
  key: JsonKey;
  group?: JsonKey;
  attributes?: ByName<Json>;
  entity?: AnswerEntity;
  groupEntity?: AnswerEntity;
}

export interface AnswerFacetGroup {
  reference: string;
  group: JsonKey | null;
  count: number;
  values: AnswerFacet[];
  /** How many facets `limit` left out. */
  more?: number;
  groupEntity?: AnswerEntity;
  /** With `compact`, the group's label, and its facets in place of `values`. */
  label?: Json;
  rows?: FacetRow[];
}

/** With IMPACT, the count is the refined one. */
export type FacetRow = [key: JsonKey, label: Json, count: number, requested?: true];

export interface AnswerFacet {
  key: JsonKey;
  count: number;
  requested: boolean;
  impact?: Impact;
  entity?: AnswerEntity;
}

export interface Impact {
  matchCount: number;
  difference: number;
  hasSense: boolean;
  refinedCount: number;
}

export interface Histogram {
  min: Json;
  max: Json;
  count: number;
  buckets: { threshold: Json; count: number; requested: boolean }[];
}

export interface Measures {
  count: number;
  sum: Json;
  min?: Json;
  max?: Json;
  average?: string;
}

export interface MenuNode {
  key: JsonKey;
  count?: number;
  childrenCount?: number;
  /** The node is one that `hierarchyWithin` names. */
  requested?: true;
  entity?: AnswerEntity;
  children: MenuNode[];
}

export interface Telemetry {
  ms: number;
  steps: { name: string; ms: number }[];
  plan: PlanNode;
  /** Those of the query's `head`. */
  labels?: ByName<Json>;
}

export interface PlanNode {
  formula: string;
  estimate: number;
  cost: number;
  /** The rest is absent for a formula that never had to run. */
  method?: string;
  candidates?: number;
  matches?: number;
  ms?: number;
  children?: PlanNode[];
}

/** Adds a field under a name that a user chose. Plain assignment would take `__proto__` for the prototype. */
export function setField<T>(fields: ByName<T>, name: string, value: T): void {
  if (name !== '__proto__') fields[name] = value;
  else Object.defineProperty(fields, name, { value, enumerable: true, writable: true, configurable: true });
}

/** The field with a name that a user chose, which is added if it is missing. */
export function fieldNamed<T>(fields: ByName<T>, name: string, create: () => NoInfer<T>): T {
  if (!Object.hasOwn(fields, name)) setField(fields, name, create());
  return fields[name];
}
