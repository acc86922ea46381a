import { expect, test } from 'vitest';
import { ChangeQueue } from '../../src/sync/change-queue.ts';
import { applyBacklog } from '../../src/sync/open-stream.ts';

function send(queue, changes, position) {
  for (let at = 0; at < changes; at++) queue.add({ kind: 'insert', row: [at] });
  if (position) queue.endTransaction({ progress: { position, cursor: null }, committedAt: 0, xids: [] });
}

test.each([
  ['a backlog joins the commit, as far as its last whole transaction', 500, '0/2', [1, 500], '0/2'],
  ['a few changes wait for the next commit', 3, '0/2', [1], '0/1'],
  ['a transaction that has not ended holds up no commit', 500, undefined, [1], '0/1'],
])('%s', async (_, changes, end, batches, reached) => {
  const queue = new ChangeQueue();
  const applied = [];
  const edit = {
    async apply(batch) {
      if (applied.push(batch.length) > 1) return;
      send(queue, changes, end);
      send(queue, 2);
    },
  };
  send(queue, 1, '0/1');
  const { position } = await applyBacklog(edit, queue, await queue.take());
  expect([applied, position]).toEqual([batches, reached]);
});
