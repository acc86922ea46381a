// A replication connection while it streams: https://www.postgresql.org/docs/current/protocol-replication.html
import { formatPosition } from '../../src/model/position.ts';
import type { Stream } from '../../src/sync/source.ts';
import type { Client, Database } from './database.ts';
import { type PgoutputDecoder, type PgoutputListener, POSTGRES_EPOCH_MS } from './pgoutput.ts';

const STATUS_MS = 1000;
const IDLE_COMMIT_MS = 10_000;
const DATA = 0x77;
const KEEPALIVE = 0x6b;
const DATA_HEAD_BYTES = 25;

/** It is stored, so its fields are part of the format. */
export interface SlotCursor {
  /** Every transaction that committed before this place is in the catalog. */
  readonly lsn: string;
  readonly position: string;
}

interface CopyBoth {
  sendCopyFromChunk(chunk: Buffer): void;
}

export class Replication implements PgoutputListener {
  /** Only what is durable on our side is ever confirmed, so the slot never drops what we still need. */
  confirmed: bigint;
  private queued: bigint;
  private position: string;
  private isInTransaction = false;
  private lastQueuedAt = Date.now();
  private lastHeardAt = Date.now();

  constructor(
    private readonly database: Database,
    private readonly client: Client,
    private readonly stream: Stream,
    start: bigint,
  ) {
    this.confirmed = start;
    this.queued = start;
    this.position = (stream.cursor as SlotCursor).position;
  }

  /** Ends only by throwing. */
  async run(slot: string, publication: string, decoder: PgoutputDecoder): Promise<never> {
    const { client } = this;
    let timer: NodeJS.Timeout | undefined;
    // A marker is only a message, and without messages Postgres would not send its commit either.
    const options = `proto_version '1', publication_names '"${publication}"', messages 'true'`;
    try {
      return await new Promise<never>((_, reject) => {
        const stop = (error: unknown) => {
          client.connection.removeAllListeners('copyData');
          reject(error);
        };
        client.connection.once('replicationStart', () => {
          timer = setInterval(() => (this.isSilent() ? stop(this.database.silence()) : this.sendStatus()), STATUS_MS);
          this.stream.onOpen();
        });
        client.connection.on('copyData', ({ chunk }: { chunk: Buffer }) => {
          try {
            this.receive(chunk, decoder);
          } catch (error) {
            stop(error);
          }
        });
        client
          .query(`START_REPLICATION SLOT "${slot}" LOGICAL ${formatPosition(this.queued)} (${options})`)
          .then(() => stop(new Error('The server closed the connection')), stop);
      });
    } finally {
      clearInterval(timer);
    }
  }

  begin(): void {
    this.isInTransaction = true;
  }

  change: PgoutputListener['change'] = (change) => this.stream.queue.add(change);

  commit(end: bigint, committedAt: number): void {
    this.isInTransaction = false;
    this.position = formatPosition(end);
    this.advance(end, committedAt);
  }

  private receive(chunk: Buffer, decoder: PgoutputDecoder): void {
    const { stream: socket } = this.client.connection;
    const { queue } = this.stream;
    this.lastHeardAt = Date.now();
    if (chunk[0] === DATA) decoder.decode(chunk.subarray(DATA_HEAD_BYTES));
    else if (chunk[0] === KEEPALIVE) this.keepalive(chunk.readBigUInt64BE(1), chunk[17] === 1);
    if (!queue.isFull || socket.isPaused()) return;
    socket.pause();
    queue.room().then(() => socket.resume());
  }

  /** While only other tables change, nothing is sent. The slot still has to move, or the log would fill the disk. */
  private keepalive(sent: bigint, wantsReply: boolean): void {
    const isDue = Date.now() - this.lastQueuedAt >= IDLE_COMMIT_MS;
    // A server that is shutting down asks for replies, and waits until we have confirmed all that it sent.
    if ((isDue || wantsReply) && !this.isInTransaction && sent > this.queued) this.advance(sent, Date.now());
    if (wantsReply) this.sendStatus();
  }

  private advance(lsn: bigint, committedAt: number): void {
    const { position } = this;
    const cursor: SlotCursor = { lsn: formatPosition(lsn), position };
    this.stream.queue.endTransaction({ progress: { position, cursor }, committedAt });
    this.queued = lsn;
    this.lastQueuedAt = Date.now();
  }

  private isSilent(): boolean {
    if (this.client.connection.stream.isPaused()) this.lastHeardAt = Date.now();
    return Date.now() - this.lastHeardAt > this.database.mostSilentMs;
  }

  private sendStatus(): void {
    const status = Buffer.alloc(34);
    status.write('r');
    for (const at of [1, 9, 17]) status.writeBigUInt64BE(this.confirmed, at);
    status.writeBigInt64BE(BigInt(Date.now() - POSTGRES_EPOCH_MS) * 1000n, 25);
    // After a quiet spell, ask for a keepalive. It shows that the server is there, and how far it has read.
    status[33] = Number(Date.now() - this.lastHeardAt >= STATUS_MS);
    (this.client.connection as unknown as CopyBoth).sendCopyFromChunk(status);
  }
}
