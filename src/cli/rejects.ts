import { ByteBuffer } from "../base/byte_buffer.ts";
import type { TableError } from "../base/table_error.ts";
import { encode } from "../base/utf8.ts";
import { flagsOnly, printable } from "../base/wording.ts";
import { describe } from "./failure.ts";
import { safeJson } from "./json_text.ts";
import type { Sink } from "./sink.ts";

export const REJECTS_FORMATS = ["text", "jsonl"] as const;

/** A fault as one line of JSON: the error's own, and the file that it is in. */
export function faultLine(file: string, error: TableError): string {
  const { message, reason } = error;
  return `${safeJson({ file, ...error.toJSON(), message: flagsOnly(message), reason: flagsOnly(reason) })}\n`;
}

/** The file that keeps skipped records. */
export class Rejects {
  readonly sink: Sink;
  readonly #asJson: boolean;
  readonly #unwritten = new ByteBuffer();

  constructor(sink: Sink, asJson: boolean) {
    this.sink = sink;
    this.#asJson = asJson;
  }

  keep(file: string, error: TableError): void {
    const text = this.#asJson ? faultLine(file, error) : `# ${printable(describe(file, error))}\n${error.raw ?? ""}\n`;
    this.#unwritten.append(encode(text));
  }

  async flush(): Promise<void> {
    if (this.#unwritten.length) await this.sink.write(this.#unwritten.content());
    this.#unwritten.length = 0;
  }

  async close(): Promise<void> {
    await this.flush();
    await this.sink.close();
  }
}
