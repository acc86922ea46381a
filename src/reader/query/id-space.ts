import type { ScalarIndex } from '../../common/index/scalar-index.ts';
import type { Bitmap } from '../../common/structures/bitmap.ts';
import type { Run } from './run.ts';

/** The ids that a formula or a sort works on, in one run of a query. They are a collection's entities or a reference's edges. */
export interface IdSpace {
  readonly run: Run;
  readonly all: Bitmap;
  /** An edge's key is the key that it refers to. */
  readonly keys: ScalarIndex;
}
