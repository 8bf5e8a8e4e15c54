import { outline, type TableSpan } from "../formats/tdb/outline.ts";
import { bytesOf, statusOf } from "./disk.ts";
import { Failure, failureOf } from "./failure.ts";
import { InputFile } from "./input_file.ts";

/** An output as it is before it is changed. Offsets count its content, which for gzip is inflated. */
export class OldFile {
  readonly name: string;
  readonly input: InputFile;
  readonly #path: string;

  /** Undefined if there is no such file, or an empty one. */
  static at(path: string, name: string): OldFile | undefined {
    return statusOf(path)?.size ? new OldFile(path, name) : undefined;
  }

  private constructor(path: string, name: string) {
    this.name = name;
    this.input = new InputFile(name, false);
    this.#path = path;
  }

  chunks(): AsyncIterable<Uint8Array> {
    return (this.input.source() as () => AsyncIterable<Uint8Array>)();
  }

  /** At least its last `count` bytes. Those of gzip are found by inflating all of it. */
  async lastBytes(count: number): Promise<Uint8Array> {
    const size = this.input.size!;
    if (!this.input.isGzip) return [...bytesOf(this.#path, Math.max(size - count, 0), size)][0];
    let last = new Uint8Array(0);
    for await (const bytes of this.chunks()) {
      const kept = last.subarray(Math.max(last.length + bytes.length - count, 0));
      last = new Uint8Array(kept.length + bytes.length);
      last.set(kept);
      last.set(bytes, kept.length);
    }
    return last;
  }

  /** Its first `most` tables. */
  async tables(most: number = Infinity): Promise<TableSpan[]> {
    const tables: TableSpan[] = [];
    try {
      for await (const table of outline(this.chunks())) {
        tables.push(table);
        if (tables.length === most) break;
      }
    } catch (error) {
      throw failureOf(this.name, error);
    }
    return tables;
  }

  /** Another program heeds no lock, and what it wrote would be lost. */
  checkUnchanged(): void {
    const before = this.input.status!;
    const now = statusOf(this.#path);
    if (now?.ino === before.ino && now.size === before.size && now.mtimeMs === before.mtimeMs) return;
    throw new Failure(`${this.name}: another program changed the file meanwhile, so it is left as it is`);
  }
}
