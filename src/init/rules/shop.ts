// What the rules share while one mapping is written.
import type { Path } from '../code/path.ts';
import type { Findings } from '../findings.ts';
import type { Table } from '../schema/model.ts';
import type { Listings } from './listings.ts';

export interface Shop {
  readonly tables: readonly Table[];
  readonly findings: Findings;
  /** The row of a product. */
  readonly product: Path;
  /** Those of its variants that can be bought. */
  readonly variants: Path | undefined;
  /** Every sampled product has variants. */
  readonly isAlwaysVaried: boolean;
  readonly listings: Listings | undefined;
}

/** The product, then its variants. */
export function holdersOf({ product, variants }: Shop): Path[] {
  return variants ? [product, variants] : [product];
}
