/** The names of a catalog's files, but for its header. */
export const OURS = /^(header-next|(records|checkpoint|log|slice)-\d+)$/;

/** One flat folder. All stored data goes through here, so that a test can make any step fail. */
export interface Disk {
  /** For messages. */
  readonly path: string;
  list(): string[];
  /** Makes an empty file, in place of any that has the name. */
  create(name: string): DiskFile;
  open(name: string): DiskFile;
  remove(name: string): void;
  /** In one step, and in place of any file that has the new name. */
  rename(from: string, to: string): void;
  /** Makes the creation, renaming and removal of files durable. */
  syncNames(): Promise<void>;
}

/** Reads are synchronous because queries are. Writes are too: they only reach the page cache. */
export interface DiskFile {
  size(): number;
  /** Fills the buffer, or as much of it as the file can, and says how much that was. */
  read(buffer: Uint8Array, offset: number): number;
  write(bytes: Uint8Array, offset: number): void;
  truncate(size: number): void;
  sync(): Promise<void>;
  close(): void;
}

/** The highest N among the files named `kind-N`, or 0. */
export function lastNumberOf(disk: Disk, kind: string): number {
  const numbered = disk.list().filter((name) => new RegExp(`^${kind}-\\d+$`).test(name));
  return numbered.reduce((last, name) => Math.max(last, Number(name.slice(kind.length + 1))), 0);
}
