import {
  chmodSync,
  chownSync,
  closeSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  open,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
  statSync,
} from "node:fs";
import process from "node:process";

import { STDERR, STDOUT } from "./descriptors.ts";
import { about, codeOf, Failure, failureOf } from "./failure.ts";
import { basename, dirname, join, resolve } from "./paths.ts";
import { beforeSignalExit } from "./signals.ts";
import { descriptorSink, gzipSink, type Sink } from "./sink.ts";
import { setStatus, tellNote } from "./terminal.ts";

const MOST_LINKS = 40;

/** The open descriptor that a name such as `/dev/fd/3` stands for. */
function descriptorOf(path: string): number | undefined {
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

function statusOf(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch (error) {
    if (codeOf(error) !== "ENOENT") throw error;
  }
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

function openWaiting(path: string): Promise<number> {
  return new Promise((resolve, reject) =>
    open(path, "w", (error, descriptor) => error ? reject(error) : resolve(descriptor))
  );
}

/** Gives a new file the owner, group and mode of the one that it replaces, as far as this user may. */
function inheritAccess(path: string, old: Stats, name: string): void {
  const created = statSync(path);
  const tryChown = (uid: number) => {
    try {
      chownSync(path, uid, old.gid);
      return true;
    } catch {
      return false;
    }
  };
  // Only root may give a file away, but any member of a group may give it that group.
  const keepsGroup = tryChown(old.uid) || created.gid === old.gid || tryChown(created.uid);
  if (!keepsGroup && process.platform !== "win32") tellNote(`${name} loses its group, of which you are no member`);
  chmodSync(path, old.mode & 0o7777);
}

/**
 * The files that one command writes. Each is written under a temporary name beside its place, and all are renamed when
 * all are whole. After a failure or a signal, the old files are as they were.
 */
export class OutputFiles {
  #pending: { temporary: string; path: string }[] = [];
  #folders: string[] = [];
  /** The paths and inodes that are being written. */
  readonly #places = new Set<string>();
  #isWatching = false;

  /** With `followsLinks` false, a link of that name is replaced, and so nothing is written outside its folder. */
  async open(name: string, followsLinks: boolean = true): Promise<Sink> {
    // Deno lets only a program with all permissions look into /dev.
    if (name === "/dev/null") return { undoable: false, write() {}, close() {} };
    try {
      const descriptor = descriptorOf(name);
      if (descriptor !== undefined) return this.#openDescriptor(name, descriptor);
      const sink = await this.#openPath(
        name,
        followsLinks ? finalPath(name) : join(finalPath(dirname(name)), basename(name)),
      );
      return /\.gz$/i.test(name) ? await gzipSink(sink) : sink;
    } catch (error) {
      throw failureOf(name, error);
    }
  }

  makeFolder(path: string): void {
    this.#watchSignals();
    about(path, () => {
      const missing = [];
      for (let folder = resolve(path); !statusOf(folder); folder = dirname(folder)) missing.push(folder);
      mkdirSync(path, { recursive: true });
      this.#folders.push(...missing);
    });
  }

  commit(): void {
    for (const { temporary, path } of this.#pending) about(path, () => renameSync(temporary, path));
    this.#pending = [];
    this.#folders = [];
  }

  discard(): void {
    this.#places.clear();
    for (const { temporary } of this.#pending.splice(0)) rmSync(temporary, { force: true });
    try {
      for (const folder of this.#folders.splice(0)) rmdirSync(folder);
    } catch (error) {
      if (codeOf(error) !== "ENOTEMPTY") throw failureOf("the output folder", error);
    }
  }

  #openDescriptor(name: string, given: number): Sink {
    // Deno knows no inherited descriptor but the standard ones. Appending keeps what `3>>FILE` is to keep.
    const descriptor = given > STDERR && process.versions.deno ? openSync(name, "a") : given;
    const status = fstatSync(descriptor);
    this.#claim(name, `descriptor ${given}`, status.isFile() ? status : undefined);
    return descriptorSink(descriptor, given === STDOUT ? "stdout" : name, false);
  }

  async #openPath(name: string, path: string): Promise<Sink> {
    const found = statusOf(path);
    const old = found?.isSymbolicLink() ? undefined : found;
    this.#claim(name, path, old?.nlink === 1 ? old : undefined);
    // A named pipe or a device is written as it is. Opening a pipe waits for its reader.
    if (old && !old.isFile()) return descriptorSink(await openWaiting(path), name, false);
    // Opening a file shows whether it may be replaced.
    if (old) closeSync(openSync(path, "r+"));
    this.#watchSignals();
    const temporary = join(dirname(path), `.tabwire-${Math.random().toString(36).slice(2)}.tmp`);
    const descriptor = openSync(temporary, "wx", old ? 0o600 : 0o666);
    this.#pending.push({ temporary, path });
    if (old) inheritAccess(temporary, old, name);
    return descriptorSink(descriptor, name, true);
  }

  /** Refuses a second output to one place, where one of the two would be lost. */
  #claim(name: string, place: string, file?: Stats): void {
    const places = file?.ino ? [place, `inode ${file.dev}:${file.ino}`] : [place];
    if (places.some((one) => this.#places.has(one))) {
      throw new TypeError(`${name} would get two outputs; --rejects must be a file of its own`);
    }
    for (const one of places) this.#places.add(one);
  }

  #watchSignals(): void {
    if (this.#isWatching) return;
    this.#isWatching = true;
    beforeSignalExit(() => {
      setStatus("");
      this.discard();
    });
  }
}
