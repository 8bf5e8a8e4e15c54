import { Decompress } from "fzstd";

/** `size` is the most that the result may have. The library's one-call form would not say how much it has filled. */
export function decodeZstd(frames: Uint8Array, size: number): Uint8Array {
  const out = new Uint8Array(size);
  let length = 0;
  const decoder = new Decompress((block) => {
    out.set(block, length);
    length += block.length;
  });
  decoder.push(frames, true);
  return out.subarray(0, length);
}
