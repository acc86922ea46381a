import { createRequire } from 'node:module';
import { dirname } from 'node:path';

const require = createRequire(import.meta.url);

/** Found by its name, as the code runs both from src and from dist. */
export const PACKAGE_FOLDER = dirname(require.resolve('liveshelf/package.json'));
export const PACKAGE_VERSION: string = require('liveshelf/package.json').version;
