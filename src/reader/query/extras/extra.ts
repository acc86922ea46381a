import type { Answer } from '../../../common/model/answer.ts';

/** A part of the answer beside the page of entities, read and ready to be worked out. */
export interface Extra {
  readonly name: string;
  /** It works from the result without `userFilter`, which is then best found first. */
  readonly needsBase: boolean;
  addTo(answer: Answer): void;
}
