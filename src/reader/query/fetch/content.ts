import type { AnswerEntity } from '../../../common/model/answer.ts';
import type { Entity } from '../../../common/model/entity.ts';
import type { Key } from '../../../common/model/key.ts';
import type { Target } from '../../../common/model/schema.ts';
import type { Arguments } from '../arguments.ts';
import type { Entities } from '../subject.ts';

/** Copies one part of an entity into the answer. */
export type Content = (entity: Entity, id: number, answer: AnswerEntity) => void;

/** The body of the entity with a key. Undefined when there is none: a reference outlives its target. */
export type FetchByKey = (key: Key | null) => AnswerEntity | undefined;

/** What the contents of one `entityFetch` are read against. */
export interface Fetching {
  readonly entities: Entities;
  /** Those of `dataInLocales`. Null stands for all that an entity has. */
  readonly moreLocales: readonly string[] | null;
  /** Reads an `entityFetch` inside this one. */
  nested(target: Target, args: Arguments): FetchByKey;
}
