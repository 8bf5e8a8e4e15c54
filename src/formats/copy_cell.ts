/** Keeps the first 0 to 3 bytes of a little-endian word, and makes the rest `A`, which no format escapes. */
const KEEP = Int32Array.of(0, 0xff, 0xffff, 0xffffff);
const FILL = Int32Array.of(0x41414141, 0x41414100, 0x41410000, 0x41000000);

/**
 * Copies a cell four bytes at a time, and returns whether none of them is in the `pairTable`. It reads and writes up to
 * four bytes too many.
 */
export function copyIfClean(
  from: DataView,
  start: number,
  end: number,
  to: DataView,
  at: number,
  pairs: Uint8Array,
): boolean {
  let special = 0;
  for (; start + 4 <= end; start += 4, at += 4) {
    const word = from.getInt32(start, true);
    to.setInt32(at, word, true);
    special |= pairs[word & 0xffff] | pairs[word >>> 16];
  }
  const word = from.getInt32(start, true) & KEEP[end - start] | FILL[end - start];
  to.setInt32(at, word, true);
  return (special | pairs[word & 0xffff] | pairs[word >>> 16]) === 0;
}

/** Copies bytes eight at a time, and returns the position after them. It reads and writes up to eight too many. */
export function copyBytes(from: DataView, start: number, end: number, to: DataView, at: number): number {
  const after = at + end - start;
  do {
    to.setInt32(at, from.getInt32(start, true), true);
    to.setInt32(at + 4, from.getInt32(start + 4, true), true);
    at += 8;
    start += 8;
  } while (start < end);
  return after;
}

/** Copies bytes, with the replacement for each that has one, and returns the position after them. */
export function copyEscaped(
  from: Uint8Array,
  start: number,
  end: number,
  to: Uint8Array,
  at: number,
  escapes: readonly (Uint8Array | undefined)[],
): number {
  for (; start < end; start++) {
    const escape = escapes[from[start]];
    if (escape === undefined) to[at++] = from[start];
    else for (let i = 0; i < escape.length; i++) to[at++] = escape[i];
  }
  return at;
}

/** The table for `copyEscaped`, from ASCII characters to their ASCII replacements. */
export function escapeTable(replacements: Record<string, string>): (Uint8Array | undefined)[] {
  return Array.from({ length: 256 }, (_, byte) => {
    const replacement = replacements[String.fromCharCode(byte)];
    return replacement === undefined ? undefined : Uint8Array.from(replacement, (character) => character.charCodeAt(0));
  });
}
