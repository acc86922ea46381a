import { expect, test } from 'vitest';
import { wasSeen } from '../../connectors/debezium/handover.ts';
import { Assembler } from '../../connectors/debezium/transactions.ts';

const WRAP = 2 ** 32;

test.each([
  ['ended before the snapshot', WRAP - 9, true],
  ['was still running', WRAP - 2, false],
  ['ended while an older one ran, after the wrap', 1, true],
  ['was still running, after the wrap', 3, false],
  ['began after the snapshot', 5, false],
])('across the wrap of xids, a transaction that %s is told right', (_, xid, expected) => {
  const snapshot = `${WRAP - 2}:${WRAP + 5}:${WRAP - 2},${WRAP + 3}`;
  expect(wasSeen({ snapshot, until: '0/100' }, xid, 0x80n)).toBe(expected);
});

test('an xid that comes round again long after the snapshot is not taken for an old one', () => {
  expect(wasSeen({ snapshot: '100:100:', until: '0/100' }, 50, 0x101n)).toBe(false);
});

test('a repeat that starts in the middle of one transaction and cuts into another changes nothing', () => {
  const member = (xid, order) => ({ kind: 'member', xid, order, read: () => ({ marker: `${xid}.${order}` }) });
  const end = (xid, lsn, count) => ({ kind: 'end', xid, lsn, count });
  const events = [member(9, 1), member(9, 2), end(9, 10n, 2), member(8, 1), member(8, 2)];
  const repeated = [member(9, 2), end(9, 10n, 2), member(8, 1), member(8, 2), member(8, 3), end(8, 20n, 3)];
  const assembler = new Assembler(0n);
  const taken = [...events, ...repeated].flatMap((event) => assembler.add(event)?.read().markers ?? []);
  expect(taken).toEqual(['9.1', '9.2', '8.1', '8.2', '8.3']);
});
