// A Bloom filter of strings, wrong about once in a hundred. Filters are stored, so the hash is part of the format.
const BITS_PER_KEY = 10;
const PROBES = 6;

export function bloomHash(key: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

export function buildBloom(hashes: readonly number[]): Uint8Array {
  const filter = new Uint8Array(Math.ceil((hashes.length * BITS_PER_KEY) / 8) + 1);
  for (const hash of hashes) {
    for (let probe = 0; probe < PROBES; probe++) {
      const bit = bitOf(filter, hash, probe);
      filter[bit >>> 3] |= 1 << (bit & 7);
    }
  }
  return filter;
}

export function bloomMayHold(filter: Uint8Array, hash: number): boolean {
  for (let probe = 0; probe < PROBES; probe++) {
    const bit = bitOf(filter, hash, probe);
    if ((filter[bit >>> 3] & (1 << (bit & 7))) === 0) return false;
  }
  return true;
}

function bitOf(filter: Uint8Array, hash: number, probe: number): number {
  const step = (hash >>> 17) | (hash << 15);
  return ((hash + Math.imul(probe, step)) >>> 1) % (filter.length * 8);
}
