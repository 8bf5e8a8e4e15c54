import { readlinkSync, realpathSync } from "node:fs";
import { STDERR, STDOUT } from "./descriptors.ts";
import { statusOf } from "./disk.ts";
import { Failure } from "./failure.ts";
import { basename, dirname, join, resolve } from "./paths.ts";

const MOST_LINKS = 40;

/** The open descriptor that a name such as `/dev/fd/3` stands for. */
export function descriptorOf(path: string): number | undefined {
  if (path === "-" || path === "/dev/stdout") return STDOUT;
  if (path === "/dev/stderr") return STDERR;
  const [, digits] = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path) ?? [];
  return digits === undefined ? undefined : Number(digits);
}

export function isStandardOutput(path: string): boolean {
  return descriptorOf(path) === STDOUT;
}

/** Whether the name is that of a stream, which has no extension to tell a format by. */
export function isStream(path: string): boolean {
  return descriptorOf(path) !== undefined;
}

/** Where a path leads, even through a link whose target is yet to be made. */
export function finalPath(path: string): string {
  for (let links = 0; links < MOST_LINKS; links++) {
    path = join(realpathSync(dirname(path)), basename(path));
    if (!statusOf(path)?.isSymbolicLink()) return path;
    path = resolve(dirname(path), readlinkSync(path));
  }
  throw new Failure(`${path}: too many symbolic links`);
}
