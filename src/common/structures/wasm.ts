import { readFileSync } from 'node:fs';

/** TypeScript has this only among the types of the browser. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

/** Loads what the build made of a .wat file in this folder, and gives its exports. */
export function loadWasm<Exports>(name: string): Exports & { memory: { buffer: ArrayBuffer } } {
  const program = new WebAssembly.Module(readFileSync(new URL(`${name}.wasm`, import.meta.url)));
  return new WebAssembly.Instance(program).exports as Exports & { memory: { buffer: ArrayBuffer } };
}
