// How a storefront describes its catalog to the search client. docs/instantsearch.md explains each setting.
import { LiveshelfError, show, suggest } from '../common/model/errors.ts';

/** A constraint in the JSON notation, such as `{ attributeNatural: ['popularity', 'DESC'] }`. */
export type Call = Readonly<Record<string, readonly unknown[]>>;

export interface FacetSettings {
  /** The facet's own name unless given. */
  readonly reference?: string;
  /** The attribute of the referenced entities that is shown. Without it, their keys are. */
  readonly label?: string;
  /** The key of one group of the reference. */
  readonly group?: string | number;
  /** By count unless given. */
  readonly order?: 'count' | 'alphanumeric';
}

export interface HierarchySettings {
  /** The hierarchy's own name unless given. */
  readonly reference?: string;
  /** The attribute of the nodes that is shown. */
  readonly label: string;
}

export interface IndexSettings {
  readonly collection: string;
  readonly locale?: string;
  readonly collapseBy?: string;
  readonly filterBy?: readonly Call[];
  /** The order with no search text. With one, it breaks the ties of relevance. */
  readonly orderBy?: readonly Call[];
  /** The arguments of `relevance`, such as `{ boostBy: ['popularity'] }`. */
  readonly relevance?: readonly Call[];
  /** Other orders, each under the name of an index for the `sortBy` widget. */
  readonly sorts?: Readonly<Record<string, readonly Call[]>>;
  /** What a hit has: the contents of `entityFetch`. */
  readonly fetch: readonly Call[];
  /** The searchable fields of a hit in which matches are marked. */
  readonly highlight?: readonly string[];
  readonly facets?: Readonly<Record<string, FacetSettings>>;
  /** The levels of `categories` are the attributes `categories.lvl0`, `categories.lvl1` and so on. */
  readonly hierarchies?: Readonly<Record<string, HierarchySettings>>;
  /** Numeric attributes for range widgets. `price` needs a mention only for `dynamicWidgets`. */
  readonly ranges?: readonly string[];
  /** Attributes for `toggleRefinement`. They filter, and have no counts. */
  readonly toggles?: readonly string[];
  /** How far the pages go. 1000 unless given, which is also what a token allows. */
  readonly maxResults?: number;
}

/** An index, and the order that its name stands for if that is not the index's own. */
export interface Chosen {
  readonly index: IndexSettings;
  readonly sort: readonly Call[] | undefined;
}

export function chooseIndex(indices: Readonly<Record<string, IndexSettings>>, name: string): Chosen {
  if (Object.hasOwn(indices, name)) return { index: indices[name], sort: undefined };
  const index = Object.values(indices).find(({ sorts }) => ownValue(sorts, name));
  if (index) return { index, sort: ownValue(index.sorts, name) };
  const names = Object.entries(indices).flatMap(([own, { sorts = {} }]) => [own, ...Object.keys(sorts)]);
  throw unsupported(`There is no index ${show(name)}.${suggest(name, names)} Add it to \`indices\`, or to \`sorts\`.`);
}

/** A name may come from the page's address, so it must not find `constructor` and the like. */
export function ownValue<T>(byName: Readonly<Record<string, T>> | undefined, name: string): T | undefined {
  return byName && Object.hasOwn(byName, name) ? byName[name] : undefined;
}

/** Leaves out the arguments whose condition has failed. */
export function call(name: string, ...args: unknown[]): Call {
  return { [name]: args.filter((each) => each !== undefined && each !== false) };
}

export function unsupported(message: string): LiveshelfError {
  return new LiveshelfError('invalid_setting', message);
}
