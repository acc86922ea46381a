import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { freePort } from '../src/demo/embedded-postgres.ts';
import { DEMO_MAPPING } from '../src/demo/shop.ts';

export const SMALLEST_QUERY = "query(collection('Product'), require(page(1, 1)))";

const PROGRAM = fileURLToPath(new URL('../src/cli/main.js', import.meta.url));

/** `liveshelf run` as a user starts it: its own process, with Node's default heap limit. */
export class ServerProcess {
  private readonly agent = new Agent({ keepAlive: true });

  private constructor(
    private readonly child: ChildProcess,
    private readonly port: number,
  ) {}

  /** Resolves when it is live. */
  static async start(databaseUrl: string, dataDir: string, more: readonly string[] = []): Promise<ServerProcess> {
    const flags = ['--mapping', DEMO_MAPPING, '--database-url', databaseUrl, '--data-dir', dataDir, ...more];
    const port = await freePort();
    const env = { ...process.env, NODE_OPTIONS: '' };
    const child = spawn(process.execPath, [PROGRAM, 'run', ...flags, '--port', String(port)], {
      env,
      stdio: ['ignore', 2, 2],
    });
    process.once('exit', () => child.kill('SIGKILL'));
    const server = new ServerProcess(child, port);
    while (!(await server.send('/readyz').catch(() => undefined))) {
      if (child.exitCode !== null || child.signalCode !== null)
        throw new Error('Liveshelf stopped before it was live.');
      await sleep(10);
    }
    return server;
  }

  /** Gives the reply's bytes, unparsed. */
  async send(path: string, body?: string): Promise<Buffer> {
    const { agent, port } = this;
    const headers = { 'content-type': 'application/json' };
    const sent = request({ host: '127.0.0.1', port, path, agent, headers, method: body ? 'POST' : 'GET' }).end(body);
    const [reply] = await once(sent, 'response');
    const chunks: Buffer[] = [];
    await once(
      reply.on('data', (chunk: Buffer) => chunks.push(chunk)),
      'end',
    );
    const bytes = Buffer.concat(chunks);
    if (reply.statusCode !== 200) throw new Error(`${path} gave ${reply.statusCode}: ${bytes}`);
    return bytes;
  }

  /** In bytes. The peak is known only on Linux. */
  async memory(): Promise<{ resident: number; peak: number }> {
    const resident = Number(String(await this.send('/metrics')).match(/^process_resident_memory_bytes (.*)/m)?.[1]);
    const status = process.platform === 'linux' ? readFileSync(`/proc/${this.child.pid}/status`, 'utf8') : '';
    return { resident, peak: 1024 * Number(status.match(/VmHWM:\s*(\d+)/)?.[1]) };
  }

  query(query: string, more: { fresh?: boolean; minPosition?: string } = {}): Promise<Buffer> {
    return this.send('/v1/query', JSON.stringify({ query, ...more }));
  }

  /** It does nothing at all while the work goes on. */
  async frozenDuring<T>(work: () => Promise<T>): Promise<T> {
    this.child.kill('SIGSTOP');
    return work().finally(() => this.child.kill('SIGCONT'));
  }

  async stop(): Promise<void> {
    this.agent.destroy();
    if (this.child.kill()) await once(this.child, 'exit');
  }
}
