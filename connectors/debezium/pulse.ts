import { LiveshelfError } from '../../src/common/model/errors.ts';
import { cannotFollow } from '../../src/writer/sync/doubt.ts';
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
    private readonly maxSilentMs: number,
  ) {}

  /** Reaching Kafka again says nothing of the connector. Once the pulse is lost, only a new position does. */
  open(onOpen: () => void, needsPosition: boolean): void {
    this.onOpen = onOpen;
    this.progress = -1;
    this.markedAt = needsPosition || this.isLost ? -Infinity : performance.now();
    if (!this.isLost) onOpen();
  }

  /** To be called at each new position. */
  beat(): void {
    if (this.isLost) this.onOpen();
    this.isLost = false;
    this.markedAt = performance.now();
  }

  /** Waits for the lanes. `missing` is a sentence with no full stop, that says which record has not come. */
  async wait(lanes: Lanes, missing?: string): Promise<void> {
    const now = performance.now();
    if (lanes.progress !== this.progress) [this.progress, this.progressAt] = [lanes.progress, now];
    if (now - this.progressAt > this.maxSilentMs) throw this.giveUp(lanes, missing);
    if (now - this.markedAt > this.maxSilentMs / MARKERS_IN_A_SILENCE) {
      this.markedAt = now;
      // If Postgres is out of reach, the silence will say so.
      this.mark().catch(() => {});
    }
    await lanes.more();
  }

  private giveUp(lanes: Lanes, missing: string | undefined): Error {
    const seconds = this.maxSilentMs / 1000;
    const lateAt = this.progressAt + this.maxSilentMs / MARKERS_IN_A_SILENCE;
    const hasGoneOn = lanes.all.some(({ heardAt, wantsMore }) => heardAt > lateAt || !wantsMore);
    if (missing && hasGoneOn)
      return cannotFollow(`${missing} in ${seconds} s, though later records did. Check that --topics leaves none out.`);
    this.isLost = true;
    const fault = missing ? `${missing} in` : 'Not even a marker has come through Kafka for';
    return new LiveshelfError(
      'unreachable',
      `${fault} ${seconds} s. Check Postgres, and the connector in Kafka Connect.`,
    );
  }
}
