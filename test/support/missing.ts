import { beforeAll, beforeEach } from 'vitest';

/** For tests that need a program which npm does not bring. `missing` says which, and is null if it is there. */
export function skipIfMissing(missing) {
  beforeAll(() => {
    if (missing && process.env.CI === 'true') throw new Error(`${missing}. With CI=true these tests do not skip.`);
    if (missing) console.warn(`Skipping some tests: ${missing}.`);
  });
  beforeEach(({ skip }) => skip(missing !== null, missing));
}
