// The program of a warm-up's other threads.
import { projectInThread } from '../writer/sync/projection-threads.ts';
import { loadMapping } from './load-mapping.ts';

await projectInThread(loadMapping);
