import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const built = (path) => fileURLToPath(new URL(`dist/${path}.js`, import.meta.url));

export default defineConfig({
  // Tests run the build, as Node loads it. Through Vite, each call from one module to another costs several times more.
  resolve: {
    alias: [
      { find: /^liveshelf$/, replacement: built('src/public') },
      { find: /^(?:\.\.\/)+((?:src|connectors)\/.*)\.ts$/, replacement: built('$1') },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    server: { deps: { external: [/\/dist\//] } },
    globalSetup: 'test/support/global-set-up.ts',
    // These only end a test that hangs. No test passes or fails by its speed.
    testTimeout: 180_000,
    hookTimeout: 400_000,
    expect: { poll: { timeout: 60_000, interval: 25 } },
    maxWorkers: 2,
  },
});
