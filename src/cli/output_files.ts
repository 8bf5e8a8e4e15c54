import {
  chmodSync,
  chownSync,
  closeSync,
  lstatSync,
  mkdirSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
} from "node:fs";
import process from "node:process";
import { about, codeOf, Failure, failureOf } from "./failure.ts";
import { basename, dirname, join, resolve } from "./paths.ts";
import { setStatus, STDERR, STDOUT, writeAll } from "./terminal.ts";

const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 };
const MOST_LINKS = 40;

export function isStandardOutput(path: string): boolean {
  return path === "-" || path === "/dev/stdout";
}

/** Somewhere to write. */
export interface Sink {
  /** Whether nothing is seen of it until the `OutputFiles` are committed. */
  undoable: boolean;
  write(bytes: Uint8Array): void | Promise<void>;
  close(): void | Promise<void>;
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

function sinkOf(descriptor: number, name: string, undoable: boolean): Sink {
  return {
    undoable,
    write: (bytes) => about(name, () => writeAll(descriptor, bytes)),
    close: () => descriptor <= STDERR ? undefined : about(name, () => closeSync(descriptor)),
  };
}

async function gzipped(sink: Sink): Promise<Sink> {
  const gzip = (await import("node:zlib")).createGzip({ chunkSize: 1 << 16 });
  const drained = (async () => {
    for await (const bytes of gzip) sink.write(bytes);
  })();
  let onFailure = (_error: unknown) => {}, failure: unknown;
  drained.catch((error) => onFailure(failure = error));
  return {
    undoable: sink.undoable,
    write: (bytes) =>
      new Promise((done, fail) =>
        failure ? fail(failure) : (onFailure = fail, gzip.write(new Uint8Array(bytes), () => done()))
      ),
    async close() {
      gzip.end();
      await drained;
      sink.close();
    },
  };
}

/**
 * The files that one command writes. Each is written under a temporary name beside its place, and all are renamed when
 * all are whole. After a failure or a signal, the old files are as they were.
 */
export class OutputFiles {
  #pending: { temporary: string; path: string }[] = [];
  #folders: string[] = [];
  #isWatching = false;

  /** With `followsLinks` false, a link of that name is replaced, and so nothing is written outside its folder. */
  async open(name: string, followsLinks: boolean = true): Promise<Sink> {
    if (isStandardOutput(name)) return sinkOf(STDOUT, "stdout", false);
    // Deno lets only a program with all permissions look into /dev.
    if (name === "/dev/stderr") return sinkOf(STDERR, "stderr", false);
    if (name === "/dev/null") return { undoable: false, write() {}, close() {} };
    const sink = about(name, () => {
      const path = followsLinks ? finalPath(name) : name,
        found = statusOf(path),
        old = found?.isSymbolicLink() ? undefined : found;
      // A named pipe or a device is written as it is. Opening a file shows whether it may be replaced.
      if (old && !old.isFile()) return sinkOf(openSync(path, "w"), name, false);
      if (old) closeSync(openSync(path, "r+"));
      return sinkOf(this.#createBeside(path, old), name, true);
    });
    return /\.gz$/i.test(name) ? await gzipped(sink) : sink;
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
    [this.#pending, this.#folders] = [[], []];
  }

  discard(): void {
    for (const { temporary } of this.#pending.splice(0)) rmSync(temporary, { force: true });
    try {
      for (const folder of this.#folders.splice(0)) rmdirSync(folder);
    } catch (error) {
      if (codeOf(error) !== "ENOTEMPTY") throw failureOf("the output folder", error);
    }
  }

  #createBeside(path: string, old?: Stats): number {
    this.#watchSignals();
    const temporary = join(dirname(path), `.tabwire-${Math.random().toString(36).slice(2)}.tmp`);
    const descriptor = openSync(temporary, "wx", old ? 0o600 : 0o666);
    this.#pending.push({ temporary, path });
    if (!old) return descriptor;
    try {
      chownSync(temporary, old.uid, old.gid);
    } catch {
      // Only root may give a file away, and Windows has no owners.
    }
    chmodSync(temporary, old.mode & 0o7777);
    return descriptor;
  }

  #watchSignals(): void {
    if (this.#isWatching) return;
    this.#isWatching = true;
    for (const [signal, number] of Object.entries(SIGNALS)) {
      if (process.platform === "win32" && signal !== "SIGINT") continue;
      process.on(signal, () => {
        setStatus("");
        this.discard();
        process.exit(128 + number);
      });
    }
    // Past a limit on file size, the write should fail rather than kill the process.
    if (process.platform !== "win32") process.on("SIGXFSZ", () => {});
  }
}

/** Hands out file names that stay inside their folder, work on any system, and differ in more than case. */
export class SafeNames {
  readonly #taken = new Map<string, number>();

  next(table: string): string {
    const tame = [...table.normalize().replace(/[^\p{L}\p{N}_.-]+/gu, "_").replace(/^[.-]+|\.+$/g, "_")].slice(0, 50)
      .join("");
    const stem = tame.replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, "$1_"),
      fold = (name: string) => name.toUpperCase().toLowerCase();
    let name = stem, number = this.#taken.get(fold(stem)) ?? 1;
    while (this.#taken.has(fold(name))) name = `${stem}_${++number}`;
    this.#taken.set(fold(name), 1).set(fold(stem), number);
    return name;
  }
}
