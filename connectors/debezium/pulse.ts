import { LiveshelfError } from '../../src/model/errors.ts';
import type { Lanes } from './lanes.ts';

const MARKERS_IN_A_SILENCE = 4;

/**
 * Tells a quiet shop from a dead connector. When the position stands still it commits a marker, which has to come
 * back. That also moves the slot of a connector that has no heartbeat.
 */
export class Pulse {
  private isLost = false;
  private progress = -1;
  private progressAt = 0;
  private markedAt = 0;
  private onOpen = () => {};

  constructor(
    private readonly mark: () => Promise<unknown>,
    private readonly mostSilentMs: number,
  ) {}

  /** Reaching Kafka again says nothing of the connector. Once the pulse is lost, only a new position does. */
  open(onOpen: () => void, needsPosition: boolean): void {
    this.onOpen = onOpen;
    this.progress = -1;
    this.markedAt = needsPosition || this.isLost ? 0 : Date.now();
    if (!this.isLost) onOpen();
  }

  /** To be called at each new position. */
  beat(): void {
    if (this.isLost) this.onOpen();
    this.isLost = false;
    this.markedAt = Date.now();
  }

  /** Waits for the lanes. `complain` says what is missing, if that takes too long. */
  async wait(lanes: Lanes, complain?: (seconds: number) => string): Promise<void> {
    const now = Date.now();
    if (lanes.progress !== this.progress) [this.progress, this.progressAt] = [lanes.progress, now];
    if (now - this.progressAt > this.mostSilentMs) {
      this.isLost = true;
      throw new LiveshelfError('unreachable', (complain ?? silence)(this.mostSilentMs / 1000));
    }
    if (now - this.markedAt > this.mostSilentMs / MARKERS_IN_A_SILENCE) {
      this.markedAt = now;
      // If Postgres is out of reach, the silence will say so.
      this.mark().catch(() => {});
    }
    await lanes.more();
  }
}

function silence(seconds: number): string {
  return `Not even a marker has come through Kafka for ${seconds} s. Check Postgres, and the connector in Kafka Connect.`;
}
