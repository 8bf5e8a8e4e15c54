import type { InputFile } from "./input_file.ts";

/** Tells whether a file is still what it was. It is plain JSON. */
export interface Fingerprint {
  size: number;
  /** The file's inode and times. While they are the same, the content need not be read. */
  stamp: string;
  sha1: string;
}

export function stampOf({ status }: InputFile): string {
  return `${status!.ino}:${status!.mtimeMs}:${status!.ctimeMs}`;
}

async function hashOf(input: InputFile): Promise<string> {
  const hash = (await import("node:crypto")).createHash("sha1");
  for await (const bytes of input.rawBytes()) hash.update(bytes);
  return hash.digest("hex");
}

export async function fingerprintOf(input: InputFile): Promise<Fingerprint> {
  return { size: input.size!, stamp: stampOf(input), sha1: await hashOf(input) };
}

/** A copy of the file, as on another machine, has another stamp and is known by its content. */
export async function hasFingerprint(input: InputFile, { size, stamp, sha1 }: Fingerprint): Promise<boolean> {
  if (input.size !== size) return false;
  return stampOf(input) === stamp || await hashOf(input) === sha1;
}
