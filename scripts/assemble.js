// Turns the WebAssembly texts into the binaries that the build loads.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import loadWabt from 'wabt';

const FOLDER = 'src/common/structures';

const wabt = await loadWabt();
for (const name of readdirSync(FOLDER).filter((each) => each.endsWith('.wat'))) {
  const parsed = wabt.parseWat(name, readFileSync(`${FOLDER}/${name}`, 'utf8'));
  parsed.validate();
  writeFileSync(`dist/${FOLDER}/${name.replace(/wat$/, 'wasm')}`, parsed.toBinary({}).buffer);
}
