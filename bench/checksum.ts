/** Dates and booleans are numbers in some parsers' columns, and a null is NaN or "" there. */
function textOf(value: unknown): string {
  if (value instanceof Date || typeof value === "boolean") {
    return `${Number(value)}`;
  }
  if (value === null || value === undefined || Number.isNaN(value)) return "";
  return `${value}`;
}

/** A hash of rows' values that does not depend on how a parser holds them. */
export class Checksum {
  #hash = 0;
  #rows = 0;

  addRow(values: Iterable<unknown>): void {
    for (const value of values) {
      const text = textOf(value);
      for (let at = 0; at < text.length; at++) {
        this.#hash = (Math.imul(this.#hash, 31) + text.charCodeAt(at)) | 0;
      }
      this.#hash = (Math.imul(this.#hash, 33) + 1) | 0;
    }
    this.#rows++;
  }

  addRows(rows: Iterable<object>): void {
    for (const row of rows) this.addRow(Object.values(row));
  }

  addColumns(columns: ArrayLike<unknown>[]): void {
    for (let row = 0; row < columns[0].length; row++) {
      this.addRow(columns.map((column) => column[row]));
    }
  }

  toString(): string {
    return `${this.#rows}:${(this.#hash >>> 0).toString(16)}`;
  }
}
