import { type Key, toKey } from '../../model/key.ts';
import type { KeyType } from '../../model/schema.ts';
import { toScalar } from '../../model/value.ts';
import type { Arguments, Translators } from '../arguments.ts';
import type { Subject } from '../subject.ts';
import { type Compared, type Convert, oneOf, RANGE_READERS, within } from './comparisons.ts';
import type { Formula } from './formula.ts';

export function readKeys(args: Arguments, type: KeyType): Key[] {
  return args.each(() => args.converted((value) => toKey(type, value)));
}

function compared(args: Arguments, subject: Subject): Compared {
  return { label: args.constraint.name, index: subject.keys, isMultiple: false };
}

function converter(type: KeyType): Convert {
  if (type.length > 1) return (value) => toKey(type, value);
  return (value, rounding) => toScalar({ type: type[0], scale: 0 }, value, rounding);
}

export const KEY_FILTERS: Translators<Subject, Formula> = {
  entityPrimaryKeyInSet: (args, subject) => oneOf(subject, compared(args, subject), readKeys(args, subject.keyType)),
  ...Object.fromEntries(
    Object.entries(RANGE_READERS).map(([ending, read]) => [
      `entityPrimaryKey${ending}`,
      (args: Arguments, subject: Subject) =>
        within(subject, compared(args, subject), read(args, converter(subject.keyType))),
    ]),
  ),
};
