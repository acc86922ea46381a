import { expect, test } from 'vitest';
import { Metrics } from '../../src/server/metrics.ts';
import { statusOf } from '../../src/sync/service.ts';

const STATES = ['warming-up', 'live', 'halted'];

test('every state has a series at every scrape, and only the present one is 1', async () => {
  const status = statusOf();
  const { registry } = new Metrics({ status: () => status });
  for (const present of [...STATES, 'live']) {
    status.state = present;
    const series = (await registry.metrics()).split('\n').filter((line) => line.startsWith('liveshelf_state'));
    expect(series).toEqual(STATES.map((state) => `liveshelf_state{state="${state}"} ${state === present ? 1 : 0}`));
  }
});
