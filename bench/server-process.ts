import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { freePort } from '../src/demo/embedded-postgres.ts';

const PROGRAM = fileURLToPath(new URL('../src/cli/main.js', import.meta.url));

/** `liveshelf run` as a user starts it: its own process, with Node's default heap limit. */
export class ServerProcess {
  private readonly agent = new Agent({ keepAlive: true });

  private constructor(
    private readonly child: ChildProcess,
    private readonly port: number,
  ) {}

  /** Resolves when it is live. */
  static async start(flags: readonly string[]): Promise<ServerProcess> {
    const port = await freePort();
    const env = { ...process.env, NODE_OPTIONS: '' };
    const child = spawn(process.execPath, [PROGRAM, 'run', ...flags, '--port', String(port)], {
      env,
      stdio: ['ignore', 2, 2],
    });
    process.once('exit', () => child.kill());
    const server = new ServerProcess(child, port);
    while (!(await server.send('/readyz').catch(() => undefined))) {
      if (child.exitCode !== null || child.signalCode !== null)
        throw new Error('Liveshelf stopped before it was live.');
      await sleep(25);
    }
    return server;
  }

  /** Gives the reply's bytes, unparsed. */
  async send(path: string, body?: string): Promise<Buffer> {
    const { agent, port } = this;
    const headers = { 'content-type': 'application/json' };
    const sent = request({ host: '127.0.0.1', port, path, agent, headers, method: body ? 'POST' : 'GET' }).end(body);
    const [reply] = await once(sent, 'response');
    const bytes = await buffer(reply);
    if (reply.statusCode !== 200) throw new Error(`${path} gave ${reply.statusCode}: ${bytes}`);
    return bytes;
  }

  /** In bytes. The peak is known only on Linux. */
  async memory(): Promise<{ resident: number; peak: number }> {
    const resident = Number(String(await this.send('/metrics')).match(/^process_resident_memory_bytes (.*)/m)?.[1]);
    const status = process.platform === 'linux' ? readFileSync(`/proc/${this.child.pid}/status`, 'utf8') : '';
    return { resident, peak: 1024 * Number(status.match(/VmHWM:\s*(\d+)/)?.[1]) };
  }

  async stop(): Promise<void> {
    this.agent.destroy();
    if (this.child.kill()) await once(this.child, 'exit');
  }
}
