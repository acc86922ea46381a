// Turns the WebAssembly text into the binary that the build loads.
import { readFileSync, writeFileSync } from 'node:fs';
import loadWabt from 'wabt';

const NAME = 'src/common/structures/sweep';

const parsed = (await loadWabt()).parseWat(`${NAME}.wat`, readFileSync(`${NAME}.wat`, 'utf8'));
parsed.validate();
writeFileSync(`dist/${NAME}.wasm`, parsed.toBinary({}).buffer);
