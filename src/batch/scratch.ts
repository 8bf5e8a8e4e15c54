export type NumberArray = Uint8Array | Int32Array | Float64Array;

export interface NumberArrayClass<Kind extends NumberArray> {
  new (buffer: ArrayBuffer, offset: number, length: number): Kind;
  readonly BYTES_PER_ELEMENT: number;
}

/** Hands out typed arrays from a few large buffers, since allocating each would cost more than filling it. */
export class Scratch {
  /** The buffers that are in use. The largest is the last. */
  buffers: ArrayBuffer[];
  #used = 0;

  constructor(buffer: ArrayBuffer = new ArrayBuffer(0)) {
    this.buffers = [buffer];
  }

  /** An array with any content, valid until `clear`. */
  take<Kind extends NumberArray>(kind: NumberArrayClass<Kind>, length: number): Kind {
    const size = Math.ceil(length * kind.BYTES_PER_ELEMENT / 8) * 8;
    let buffer = this.buffers[this.buffers.length - 1];
    if (this.#used + size > buffer.byteLength) {
      buffer = new ArrayBuffer(2 * (buffer.byteLength + size));
      this.buffers.push(buffer);
      this.#used = 0;
    }
    const array = new kind(buffer, this.#used, length);
    this.#used += size;
    return array;
  }

  copy<Kind extends NumberArray>(source: Kind, length: number = source.length): Kind {
    const copy = this.take(source.constructor as NumberArrayClass<Kind>, length);
    copy.set(source.subarray(0, length));
    return copy;
  }

  clear(): void {
    if (this.buffers.length > 1) this.buffers = this.buffers.slice(-1);
    this.#used = 0;
  }
}
