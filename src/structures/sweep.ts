// V8 makes no vector code from JavaScript. With WebAssembly's, this is four times as fast, though it copies the page.
import { readFileSync } from 'node:fs';
import { PAGE_SIZE, PAGE_WORDS } from './pages.ts';

/** TypeScript has this only among the types of the browser. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (
    module: object,
  ) => { exports: { memory: { buffer: ArrayBuffer }; mark(bytes: number, from: number, to: number): void } };
};

const program = new WebAssembly.Module(readFileSync(new URL('sweep.wasm', import.meta.url)));
const { memory, mark } = new WebAssembly.Instance(program).exports;
const PAGE_BYTES = 8 * PAGE_SIZE;
const numbers = new Float64Array(memory.buffer, 0, PAGE_SIZE);
const words = new Int32Array(memory.buffer, PAGE_BYTES, PAGE_WORDS);

/** A bit for each number of a whole page: whether it lies in the range, ends included. The next call overwrites them. */
export function bitsBetween(page: Float64Array, from: number, to: number): Int32Array {
  numbers.set(page);
  mark(PAGE_BYTES, from, to);
  return words;
}
