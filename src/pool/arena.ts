import type { CellBatch } from "../batch/cell_batch.ts";
import { SLACK } from "../base/byte_buffer.ts";

type Numbers = Uint8Array | Int32Array | Float64Array;

/** Memory into which a chunk's batches are copied, so that they outlive the scanner and go to a thread in one piece. */
export class Arena {
  /** The largest is the last. */
  readonly buffers: ArrayBuffer[];
  #used = 0;

  constructor(buffer: ArrayBuffer) {
    this.buffers = [buffer];
  }

  /** The batch on its own. Without `positions` it can give values, but not say where they were. */
  keep(batch: CellBatch, positions: boolean): CellBatch {
    const { count, values } = batch;
    const cells = batch.firstCells[count];
    const records = positions ? count : 0;
    return {
      ...batch,
      text: undefined,
      textStart: 0,
      unescapedText: undefined,
      bytes: this.#copy(batch.bytes, batch.size + SLACK),
      starts: this.#copy(batch.starts, cells),
      ends: this.#copy(batch.ends, cells),
      firstCells: this.#copy(batch.firstCells, count + 1),
      flags: this.#copy(batch.flags, records && cells),
      origins: this.#copy(batch.origins, records && cells),
      recordStarts: this.#copy(batch.recordStarts, records),
      recordEnds: this.#copy(batch.recordEnds, records),
      lines: this.#copy(batch.lines, records),
      columns: this.#copy(batch.columns, records),
      values: values && {
        states: this.#copy(values.states, values.states.length),
        numbers: this.#copy(values.numbers, values.numbers.length),
        objects: new Map(values.objects),
      },
    };
  }

  #copy<Kind extends Numbers>(source: Kind, length: number): Kind {
    const size = Math.ceil(length * source.BYTES_PER_ELEMENT / 8) * 8;
    let buffer = this.buffers.at(-1)!;
    if (this.#used + size > buffer.byteLength) {
      this.buffers.push(buffer = new ArrayBuffer(2 * (buffer.byteLength + size)));
      this.#used = 0;
    }
    const copy = new (source.constructor as new (...place: unknown[]) => Kind)(buffer, this.#used, length);
    copy.set(source.subarray(0, length));
    this.#used += size;
    return copy;
  }
}
