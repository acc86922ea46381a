import { type Core, type Entity, type Fields, GLOBAL, type Pricing, type Reference } from './entity.ts';
import type { Value } from './value.ts';

/** An entity with changes laid over it. A part that is neither read nor changed is never loaded. */
export class EntityEdit implements Entity {
  /** The parts that were written to. */
  readonly edited: { -readonly [Part in keyof Entity]?: Entity[Part] } = {};

  constructor(readonly base: Entity) {}

  get core(): Core {
    return this.edited.core ?? this.base.core;
  }

  get data(): Fields<string> {
    return this.edited.data ?? this.base.data;
  }

  get pricing(): Pricing {
    return this.edited.pricing ?? this.base.pricing;
  }

  get references(): Entity['references'] {
    return this.edited.references ?? this.base.references;
  }

  setCore(change: Partial<Core>): void {
    this.edited.core = { ...this.core, ...change };
  }

  setAttribute(place: number, locale: string, value: Value | null): void {
    const { attributes } = this.core;
    const owned = this.edited.core && attributes !== this.base.core.attributes;
    if (!owned) this.setCore({ attributes: copyFields(attributes) });
    if (writeField(this.core.attributes, place, locale, value)) this.findLocales();
  }

  setAssociatedData(place: number, locale: string, json: string | null): void {
    this.edited.data ??= copyFields(this.base.data);
    if (writeField(this.edited.data, place, locale, json)) this.findLocales();
  }

  setPricing(change: Partial<Pricing>): void {
    this.edited.pricing = { ...this.pricing, ...change };
  }

  setReferences(place: number, references: readonly Reference[]): void {
    const all = this.references.slice();
    all[place] = references;
    this.edited.references = all;
  }

  private findLocales(): void {
    const locales = new Set([...this.core.attributes.keys(), ...this.data.keys()]);
    locales.delete(GLOBAL);
    this.setCore({ locales: [...locales].sort() });
  }
}

function copyFields<T>(fields: Fields<T>): Fields<T> {
  const copy = new Map<string, (T | null)[]>();
  for (const [locale, values] of fields) copy.set(locale, values.slice());
  return copy;
}

/** Writes into a copy made by `copyFields`. Says whether a locale came or went. */
function writeField<T>(copy: Fields<T>, place: number, locale: string, value: T | null): boolean {
  const fields = copy as Map<string, (T | null)[]>;
  const sizeBefore = fields.size;
  const values = fields.get(locale) ?? [];
  while (values.length <= place) values.push(null);
  values[place] = value;
  while (values.at(-1) === null) values.pop();
  if (values.length > 0) fields.set(locale, values);
  else fields.delete(locale);
  return locale !== GLOBAL && fields.size !== sizeBefore;
}
