// The part of `require` that has to be known before the filter is read.

import { LIMITS } from '../../common/language/limits.ts';
import type { Constraint } from '../../common/language/tree.ts';
import { Arguments, readAll } from './arguments.ts';
import { EXTRA_NAMES } from './extras/extras.ts';
import { FACET_RULES } from './filter/facets.ts';
import { misplaced } from './keywords.ts';
import type { Surroundings } from './scope.ts';

const DEFAULT_PAGE = { offset: 0, size: 20 };

const SETTINGS = [
  'page',
  'strip',
  'entityFetch',
  'collapseBy',
  'priceType',
  'defaultAccompanyingPriceLists',
  'queryTelemetry',
] as const;

export interface Requirements {
  readonly offset: number;
  readonly size: number;
  readonly surroundings: Surroundings;
  readonly entityFetch: Arguments | undefined;
  readonly collapseBy: Arguments | undefined;
  readonly extras: readonly Constraint[];
  readonly isTraced: boolean;
}

export function readRequirements(constraints: readonly Constraint[]): Requirements {
  const known: readonly string[] = [...SETTINGS, ...EXTRA_NAMES];
  const stray = constraints.find(({ name }) => !known.includes(name));
  if (stray) throw misplaced(stray.name, 'require', known);

  const extras = constraints.filter(({ name }) => EXTRA_NAMES.includes(name));
  const settings = constraints.filter((constraint) => !extras.includes(constraint));
  const given = new Arguments({ name: 'require', args: settings }).parts(SETTINGS);
  if (given.page && given.strip) throw given.strip.fault('A query takes page or strip, and not both.');
  given.queryTelemetry?.end();

  const { offset, size } = given.page ? readAll(given.page, readPage) : readStrip(given.strip);
  const priceType = given.priceType && readAll(given.priceType, (args) => args.option(['WITH_TAX', 'WITHOUT_TAX']));
  const lists = given.defaultAccompanyingPriceLists;
  const surroundings: Surroundings = {
    locale: undefined,
    priceTerms: {
      amount: priceType === 'WITHOUT_TAX' ? 'withoutTax' : 'withTax',
      accompanyingLists: lists && readAll(lists, (args) => args.texts('the name of a price list')),
    },
    facetRules: extras.filter(({ name }) => FACET_RULES.has(name)),
  };
  const isTraced = given.queryTelemetry !== undefined;
  return { offset, size, surroundings, entityFetch: given.entityFetch, collapseBy: given.collapseBy, extras, isTraced };
}

function readPage(args: Arguments): typeof DEFAULT_PAGE {
  const number = args.integer('the page number', 1);
  const size = args.integer('the page size', 0, LIMITS.pageSize);
  return { offset: (number - 1) * size, size };
}

function readStrip(strip: Arguments | undefined): typeof DEFAULT_PAGE {
  if (!strip) return DEFAULT_PAGE;
  return readAll(strip, (args) => ({
    offset: args.integer('the offset', 0),
    size: args.integer('the page size', 0, LIMITS.pageSize),
  }));
}
