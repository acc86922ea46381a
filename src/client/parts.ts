// The types that constraints have, so that each stands only where it may, and says what it adds to the answer.

declare const brand: unique symbol;

export interface Part<Kind extends string, Gives = unknown> {
  readonly [brand]: { readonly kind: Kind; readonly gives: Gives };
}

export type Filter = Part<'filter'>;
export type Order = Part<'order'>;

/** So that a constraint can be written as `isWanted && q.constraint()`. */
export type Optional<T> = T | false | undefined;
export type List<Kind extends string> = readonly Optional<Part<Kind>>[];

/** Constraints on something else than the query's collection, made with that one's builder. */
export type Inner<Builder, Kind extends string> = (builder: Builder) => Optional<Part<Kind>> | List<Kind>;

type GivenBy<P> = [P] extends [Part<string, infer Gives>]
  ? Gives
  : [Extract<P, object>] extends [Part<string, infer Gives>]
    ? unknown extends Gives
      ? unknown
      : Partial<Gives>
    : unknown;

/** All that the parts give. What is given under a condition is optional. */
export type Given<Parts extends readonly unknown[]> = {
  [At in keyof Parts]: (gives: GivenBy<Parts[At]>) => void;
}[number] extends (gives: infer All) => void
  ? All
  : unknown;
