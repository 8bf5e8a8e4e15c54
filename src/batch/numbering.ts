// Record numbers are worked out only when one is asked for, so that a scanner's hot loop need not count.

/** How the records of a batch are numbered. It is plain data. */
export interface Numbering {
  /** Whether a record's number is its row in a spreadsheet. Otherwise only records count, and no other lines. */
  byLine: boolean;
  /** What is added to a record's line, or to its index in the batch. It is NaN where the numbers are not known. */
  base: number;
  /**
   * In order. By line: the lines that continue a record, and so are no rows. Otherwise, for each bad record that is
   * not in the batch, the index of the record after it.
   */
  exceptions: number[];
}

/** The numbering from a line on, where the next record has this number. */
export function startNumbering(byLine: boolean, line: number, recordNumber: number = NaN): Numbering {
  if (!byLine) return { byLine, base: recordNumber, exceptions: [] };
  // Only lines that were skipped can lie above the first record, and each of them is a row.
  return { byLine, base: recordNumber === 1 ? 0 : recordNumber - line, exceptions: [] };
}

function countUpTo(sorted: number[], limit: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = low + high >> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The number, from 1, of the record that has this line and this index in its batch. */
export function recordNumberAt(numbering: Numbering | undefined, line: number, record: number): number | undefined {
  if (!numbering || Number.isNaN(numbering.base)) return undefined;
  const { byLine, base, exceptions } = numbering;
  return byLine ? base + line - countUpTo(exceptions, line) : base + record + countUpTo(exceptions, record);
}

/** The numbering of the batch after one of `count` records. That batch starts on `line`. */
export function nextNumbering(numbering: Numbering, line: number, count: number): Numbering {
  const { byLine, base, exceptions } = numbering;
  if (!byLine) return { byLine, base: base + count + exceptions.length, exceptions: [] };
  const passed = countUpTo(exceptions, line);
  // The rest are lines of the unfinished record.
  return { byLine, base: base - passed, exceptions: exceptions.splice(passed) };
}

/** Gives a numbering that was counted from the start of a chunk its place in the file. */
export function shiftNumbering(numbering: Numbering, lineShift: number, recordShift: number): void {
  numbering.base += recordShift;
  if (!numbering.byLine) return;
  numbering.base -= lineShift;
  numbering.exceptions = numbering.exceptions.map((line) => line + lineShift);
}
