import { setTimeout as sleep } from 'node:timers/promises';
import { LiveshelfError, show } from '../../src/model/errors.ts';
import type { Names } from './names.ts';

/** The connector sends a heartbeat every 10 s. Without them, a dead connector would look like a quiet shop. */
export class Pulse {
  private lastBeatAt = 0;
  private isLost = false;

  constructor(
    private readonly names: Names,
    private readonly mostSilentMs = 45_000,
  ) {}

  /** Reaching Kafka again says nothing of the connector. Once the pulse is lost, only a record does. */
  open(onOpen: () => void): void {
    if (!this.isLost) onOpen();
  }

  /** The time that the records take us is not silence. */
  async beat(take: () => Promise<void>, onOpen: () => void): Promise<void> {
    if (this.isLost) onOpen();
    this.isLost = false;
    this.lastBeatAt = Infinity;
    await take().finally(() => {
      this.lastBeatAt = Date.now();
    });
  }

  async watch(signal: AbortSignal): Promise<never> {
    this.lastBeatAt = Date.now();
    while (Date.now() - this.lastBeatAt < this.mostSilentMs) await sleep(this.mostSilentMs / 10, undefined, { signal });
    this.isLost = true;
    const { topic, name } = this.names;
    const fault = `Not even a heartbeat has reached the topic ${show(topic)} for ${this.mostSilentMs / 1000} s.`;
    throw new LiveshelfError('unreachable', `${fault} Check the connector ${show(name)} in Kafka Connect.`);
  }
}
