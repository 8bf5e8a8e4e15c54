import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { extend } from "./value_writers.ts";

/** Appends a bit for each 0 or 1 of `flags`, from the lowest bit of each byte up. */
export function appendBits(flags: Uint8Array, out: ByteBuffer): void {
  const start = extend(out, flags.length + 7 >> 3);
  const { bytes } = out;
  bytes.fill(0, start, out.length);
  for (let index = 0; index < flags.length; index++) bytes[start + (index >> 3)] |= flags[index] << (index & 7);
}
