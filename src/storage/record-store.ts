// Immutable values by id. How one is kept depends on its size:
//
//   tiny       in its directory entry, with no read at all
//   plain      one record, compressed where that pays
//   chained    parts, and a head that lists them, so that vacuum never copies much in one step
//   external   a file of its own, which vacuum never copies
import assert from 'node:assert';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Disk } from './disk.ts';
import { decodePayload, decodeRecord, encodePayload, HEAD_BYTES } from './record.ts';
import { DELTA, RecordDirectory, TINY } from './record-directory.ts';
import { DATA } from './record-file.ts';
import { Segments } from './segments.ts';

const COMPRESSED = 3;
const HEAD = 4;
const PART = 5;

/** Six bytes fit in a float exactly, and an entry has two floats to spare. */
const HALF_TINY_BYTES = 6;
const MIN_COMPRESSED_BYTES = 2048;
const MAX_PART_BYTES = 256 * 1024;
const MIN_EXTERNAL_BYTES = 4 * 1024 * 1024;

interface WriteOptions {
  /** One that `reserve` gave. */
  readonly id?: number;
  /** The record that this one holds changes to. */
  readonly base?: number;
  readonly mayCompress?: boolean;
}

export class RecordStore {
  readonly segments: Segments;
  readonly directory: RecordDirectory;
  /** Ids only go up, so an id never stands for two values. */
  nextId = 1;
  writtenBytes = 0;

  constructor(disk: Disk, segmentBytes: number) {
    this.segments = new Segments(disk, segmentBytes);
    this.directory = new RecordDirectory(this.segments);
  }

  reserve(): number {
    return this.nextId++;
  }

  write(value: unknown, { id = this.reserve(), base = 0, mayCompress = false }: WriteOptions = {}): number {
    let payload = encodePayload(value);
    if (payload.length <= 2 * HALF_TINY_BYTES && base === 0) return this.writeTiny(id, payload);
    let kind = DATA;
    if (mayCompress && payload.length >= MIN_COMPRESSED_BYTES) {
      const compressed = deflateRawSync(payload, { level: 1 });
      if (compressed.length <= 0.75 * payload.length) [payload, kind] = [compressed, COMPRESSED];
    }
    const flags = base === 0 ? 0 : DELTA;
    const isExternal = payload.length >= MIN_EXTERNAL_BYTES;
    if (isExternal || payload.length <= MAX_PART_BYTES) return this.append(id, payload, kind, flags, base, isExternal);

    const parts: number[] = [];
    for (let at = 0; at < payload.length; at += MAX_PART_BYTES) {
      parts.push(this.append(this.reserve(), payload.subarray(at, at + MAX_PART_BYTES), PART, 0, parts.at(-1) ?? base));
    }
    return this.append(id, encodePayload([kind, parts]), HEAD, flags, parts[parts.length - 1]);
  }

  /** The value, and the bytes that it was decoded from. */
  read<T>(id: number): { value: T; bytes: number } {
    const payload = this.directory.flagsOf(id) & TINY ? this.readTiny(id) : this.readPayload(id);
    return { value: decodePayload(payload), bytes: payload.length };
  }

  /** How many deltas a reader of the record has to apply. */
  deltasOf(id: number): number {
    let deltas = 0;
    for (let at = id; this.directory.flagsOf(at) & DELTA; at = this.directory.linkOf(at)) deltas++;
    return deltas;
  }

  /** Copies a record to the active segment, and checks it on the way. */
  move(id: number, flags: number): void {
    const { record, kind } = this.readRecord(id);
    const isExternal = record.length >= MIN_EXTERNAL_BYTES;
    this.append(id, record.subarray(HEAD_BYTES), kind, flags, this.directory.linkOf(id), isExternal);
  }

  private append(id: number, payload: Buffer, kind: number, flags: number, link: number, isExternal = false): number {
    this.directory.put(id, this.segments.append(payload, kind, isExternal), HEAD_BYTES + payload.length, flags, link);
    this.writtenBytes += HEAD_BYTES + payload.length;
    return id;
  }

  private readRecord(id: number): { record: Buffer; kind: number } {
    const place = this.directory.placeOf(id);
    assert(!Number.isNaN(place), 'A version was read that no snapshot holds.');
    return this.segments.read(place, this.directory.sizeOf(id));
  }

  private readPayload(id: number): Buffer {
    const { record, kind } = this.readRecord(id);
    const [form, parts] = kind === HEAD ? decodeRecord<[number, number[]]>(record) : [kind];
    const payload = parts ? Buffer.concat(parts.map((part) => this.readPayload(part))) : record.subarray(HEAD_BYTES);
    return form === COMPRESSED ? inflateRawSync(payload) : payload;
  }

  private writeTiny(id: number, payload: Buffer): number {
    const bytes = Buffer.concat([payload], 2 * HALF_TINY_BYTES);
    const [first, second] = [0, HALF_TINY_BYTES].map((at) => bytes.readUIntLE(at, HALF_TINY_BYTES));
    this.directory.put(id, first, payload.length, TINY, second);
    return id;
  }

  private readTiny(id: number): Buffer {
    const bytes = Buffer.allocUnsafe(2 * HALF_TINY_BYTES);
    bytes.writeUIntLE(this.directory.placeOf(id), 0, HALF_TINY_BYTES);
    bytes.writeUIntLE(this.directory.linkOf(id), HALF_TINY_BYTES, HALF_TINY_BYTES);
    return bytes.subarray(0, this.directory.sizeOf(id));
  }
}
