/** A hash of rows' values that does not depend on how a parser holds them. Null and "" count as the same. */
export class Checksum {
  #hash = 0;
  #rows = 0;

  addRow(values: Iterable<unknown>): void {
    for (const value of values) {
      const text = `${
        value instanceof Date || typeof value === "boolean" ? Number(value) : value !== value ? "" : value ?? ""
      }`;
      for (let at = 0; at < text.length; at++) {
        this.#hash = Math.imul(this.#hash, 31) + text.charCodeAt(at) | 0;
      }
      this.#hash = Math.imul(this.#hash, 33) + 1 | 0;
    }
    this.#rows++;
  }

  addRows(rows: Iterable<object>): this {
    for (const row of rows) this.addRow(Object.values(row));
    return this;
  }

  addColumns(columns: ArrayLike<unknown>[]): this {
    for (let row = 0; row < columns[0].length; row++) {
      this.addRow(columns.map((column) => column[row]));
    }
    return this;
  }

  toString(): string {
    return `${this.#rows}:${(this.#hash >>> 0).toString(16)}`;
  }
}
