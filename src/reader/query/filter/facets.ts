import type { Constraint } from '../../../common/language/tree.ts';
import type { Key } from '../../../common/model/key.ts';
import type { Bitmap } from '../../../common/structures/bitmap.ts';
import { type Arguments, readAll, type Translators } from '../arguments.ts';
import { keysOf, keysPassing, listedKeys } from '../referenced.ts';
import { stampOf } from '../stamp.ts';
import { type Edges, type Entities, groupTargetOf, readFacetedReference } from '../subject.ts';
import { FacetSelection, facetsOfKey, type GroupRule, type RuleOf } from './facet-selection.ts';
import { BITMAP_COST, Formula } from './formula.ts';
import { allOf } from './logic.ts';

/** Each rule, and the one level of evitaQL's at which it changes something. */
export const FACET_RULES = new Map([
  ['facetGroupsConjunction', 'WITH_DIFFERENT_FACETS_IN_GROUP'],
  ['facetGroupsDisjunction', 'WITH_DIFFERENT_GROUPS'],
  ['facetGroupsNegation', 'WITH_DIFFERENT_FACETS_IN_GROUP'],
]);

const PLAIN: GroupRule = { isConjunctive: false, role: 'required' };

export const FACET_FILTERS: Translators<Entities, Formula> = {
  facetHaving: (args, entities) => {
    const { edges, keys } = readFacetHaving(args, entities);
    return new FacetFormula(edges, keys);
  },
};

export function readFacetHaving(args: Arguments, entities: Entities): { edges: Edges; keys: Key[] } {
  const edges = readFacetedReference(args, entities);
  const constraints = args.inners('a filter, such as entityPrimaryKeyInSet(...)', 1);
  const passing = () => allOf(edges, constraints.map(edges.filter, edges)).ids;
  return { edges, keys: listedKeys(edges, edges.schema.target, constraints) ?? [...new Set(keysOf(edges, passing()))] };
}

export class FacetFormula extends Formula {
  readonly selection: FacetSelection;
  readonly label;
  readonly estimate;
  readonly cost;

  constructor(
    readonly edges: Edges,
    keys: readonly Key[],
  ) {
    super(edges.owner);
    const { facets: index } = edges.index;
    const facets = keys.flatMap((key) => facetsOfKey(index, key));
    this.selection = new FacetSelection(index, facets, rulesOf(edges));
    this.label = `facetHaving(${edges.schema.name})`;
    this.cost = BITMAP_COST * facets.length;
    const forbids = facets.some(({ group }) => this.selection.ruleOf(group).role === 'forbidden');
    const held = facets.reduce((sum, { number }) => sum + index.holders.countOf(number), 0);
    this.estimate = forbids ? this.subject.all.size : Math.min(held, this.subject.all.size);
  }

  get key(): string {
    return `${this.selection.key}@${stampOf(this.subject.all)}`;
  }

  protected narrow(candidates: Bitmap): Bitmap {
    return this.selection.select(candidates);
  }
}

/** Reads a rule, and says which groups it is for. */
export function readFacetRule(args: Arguments, entities: Entities): (group: Key | null) => boolean {
  const edges = readFacetedReference(args, entities);
  const level = FACET_RULES.get(args.constraint.name) as string;
  args.option([level], level);
  const { filterBy } = args.parts(['filterBy']);
  const groups = filterBy && keysPassing(edges, groupTargetOf(edges, args), filterBy);
  return (group) => !groups || (group !== null && groups.has(group));
}

export function rulesOf({ owner, schema }: Edges): RuleOf {
  const rules = owner.facetRules.filter(({ args }) => args[0] === schema.name);
  if (rules.length === 0) return () => PLAIN;
  const read = (rule: Constraint) => readAll(rule, (args) => readFacetRule(args, owner));
  const [conjunctive, alternative, forbidden] = [...FACET_RULES.keys()].map((name) => {
    const tests = rules.filter((rule) => rule.name === name).map(read);
    return (group: Key | null) => tests.some((isFor) => isFor(group));
  });
  return (group) => {
    const role = forbidden(group) ? 'forbidden' : alternative(group) ? 'alternative' : 'required';
    return { isConjunctive: conjunctive(group), role };
  };
}
