import { CR, LF, SPACE } from "../../core/ascii.ts";
import { ESCAPED, QUOTED } from "../../core/batch.ts";
import type { ByteBuffer } from "../../core/byte_buffer.ts";
import { afterBreak, isBreakWhole } from "../../core/line_trimmer.ts";
import type { Place } from "../../core/locator.ts";
import { findMarks, pairTable } from "../../core/marks.ts";
import { afterLastLineFeed, BATCH_CELLS, type ScanStart } from "../../core/scanner.ts";
import { codePointAt, encode, firstInvalid, isUnicodeSpace, sequenceLength, startsWith } from "../../core/utf8.ts";
import { option } from "../../core/wording.ts";
import { copyUntilSpecial } from "../copy_cell.ts";
import type { CsvDialect } from "./dialect.ts";
import { CsvRecords } from "./records.ts";

/** Stands for a special character that the dialect lacks, or that has several bytes. */
const NO_BYTE = -1;

const BARE_QUOTE = `a quote stands in a field without quotes; ${option("lazyQuotes")} takes it as text`;
const STRAY_QUOTE = "a quote in a quoted field is neither doubled nor the field's end; " +
  `${option("lazyQuotes")} takes it as text, and ${option("escape")} reads \\"`;

function bytesOf(character?: string | false): number[] {
  return character ? [...encode(character)] : [];
}

/** The grammar of CSV, which is that of Go's `encoding/csv`. Its stops are line ends. */
export class CsvScanner extends CsvRecords {
  readonly #separator: number[];
  readonly #quote: number[];
  readonly #comment: number[];
  readonly #escape: number;
  readonly #escapeStarts: Uint8Array;
  readonly #allowsPlain: boolean;
  #marks: Int32Array = new Int32Array(0);
  /** Set while a quoted field goes on past the stop. Its start and flags wait in the next free cell. */
  #inQuotes = false;

  constructor(dialect: CsvDialect, start: ScanStart) {
    super(dialect, start);
    this.#separator = bytesOf(dialect.separator);
    this.#quote = bytesOf(dialect.quote);
    this.#comment = bytesOf(dialect.comment);
    this.#escape = dialect.escape?.charCodeAt(0) ?? NO_BYTE;
    this.#escapeStarts = pairTable([CR, this.#quote[0], this.#escape].filter((byte) => byte >= 0));
    this.#allowsPlain = this.#separator.length === 1 && !dialect.trimLeadingSpace;
  }

  protected override lastStop(bytes: Uint8Array, from: number, to: number, sealed: boolean): number {
    if (!this.crEndsLines) return afterLastLineFeed(bytes, from, to);
    for (let at = to - 1; at >= Math.max(from - 2, 0); at--) {
      if (bytes[at] === LF) return at + 1;
      if (bytes[at] === CR && (sealed || isBreakWhole(bytes, at, to))) return at + 1;
    }
    return -1;
  }

  protected scan(stop: number): void {
    const special = [LF, this.#separator[0], this.#quote[0], this.#escape, this.crEndsLines ? CR : NO_BYTE];
    this.breaks = this.crEndsLines ? "cr-too" : "lf";
    this.#marks = findMarks(
      this.input.view,
      this.at,
      stop,
      pairTable(special.filter((byte) => byte >= 0)),
      this.#marks,
    );
    while (this.at < stop && this.going) {
      const length = stop - this.at;
      this.reserve(
        Math.min(length, BATCH_CELLS + this.setting.limits.maxColumns) + 1,
        Math.min(length >> 1, BATCH_CELLS) + 1,
      );
      if (!this.#inQuotes && this.#allowsPlain) this.#scanPlainRecords(stop, this.usualWidth);
      this.#scanRecords(stop);
    }
  }

  /**
   * Takes records that have the usual width and no mark but separators, and leaves the first other one to the grammar.
   * It is apart only because a loop with so few variables runs twice as fast.
   */
  #scanPlainRecords(stop: number, width: number): void {
    const { bytes, length } = this.input, marks = this.#marks, separator = this.#separator[0];
    const { starts, ends, flags, firstCells, recordStarts, recordEnds, lines, columns } = this.index;
    const { maxRecordBytes, maxColumns } = this.setting.limits, comment = this.#comment[0] ?? NO_BYTE;
    const longest = maxRecordBytes | 0,
      widest = width < 0 ? maxColumns | 0 : width,
      blank = this.dialect.tidy ? SPACE : -1;
    let start = this.at | 0, first = this.cells | 0, count = this.count | 0;
    let block = start >> 5, bits = marks[block] & -1 << (start & 31);
    const line = this.line - count;
    while (start < stop && first < BATCH_CELLS) {
      let at = start, cell = first, mark = 0;
      for (;;) {
        while (bits === 0) bits = marks[++block];
        mark = block << 5 | 31 - Math.clz32(bits & -bits);
        bits &= bits - 1;
        starts[cell] = at;
        ends[cell] = mark;
        flags[cell++] = 0;
        if (bytes[mark] !== separator) break;
        at = mark + 1;
      }
      if (
        bytes[mark] !== LF || cell - first > widest || cell - first < width || mark >= length || mark - start >= longest
      ) break;
      const initial = bytes[start];
      if (
        initial === comment || initial <= blank || initial === LF || initial === CR ||
        (initial === separator && blank >= 0)
      ) break;
      if (mark > at && bytes[mark - 1] === CR) ends[cell - 1] = mark - 1;
      recordStarts[count] = start;
      recordEnds[count] = start = mark + 1;
      lines[count] = line + count;
      columns[count] = 1;
      firstCells[++count] = first = cell;
    }
    this.line = line + count;
    this.count = count;
    this.cells = first;
    this.at = this.start = this.lineStart = start;
  }

  /**
   * The grammar. It jumps from mark to mark, and relies on a marked line end just before `stop` and on room in the
   * index. It returns after anything but a good record of the usual width, and after one without quotes.
   */
  #scanRecords(stop: number): void {
    const { bytes, length } = this.input, marks = this.#marks;
    const { starts, ends, flags, origins, firstCells, recordStarts, recordEnds, lines, columns } = this.index;
    const { maxColumns, maxRecordBytes } = this.setting.limits, width = this.usualWidth;
    const separators = this.#separator, quotes = this.#quote, escape = this.#escape;
    const separator = separators.length === 1 ? separators[0] : NO_BYTE, separatorLength = separators.length;
    const quote = quotes[0] ?? NO_BYTE, quoteLength = quotes.length, comment = this.#comment[0] ?? NO_BYTE;
    const trims = !!this.dialect.trimLeadingSpace, tidy = !!this.dialect.tidy, keepsCrlf = !!this.dialect.keepCrlf;
    const lazy = this.dialect.lazyQuotes, crEndsLines = this.crEndsLines;
    let { at, cells: cell, count, start: recordStart, lineStart } = this;
    // Lines are counted from the record's first, to stay small integers.
    let inQuotes = this.#inQuotes, line = inQuotes ? this.startLine : this.line, breaks = this.line - line;
    let block = at >> 5, bits = marks[block], mark = 0, byte = 0, first = firstCells[count], sawFlags = QUOTED;
    let outcome: "stop" | "settle" | "comment" | "bare-quote" | "quote" | "columns" = "stop";

    records: while (at < stop && first < BATCH_CELLS && sawFlags !== 0) {
      sawFlags = this.#allowsPlain ? 0 : QUOTED;
      if (!inQuotes && bytes[at] === comment && startsWith(bytes, at, this.#comment)) {
        outcome = "comment";
        break;
      }
      for (;;) {
        let flag = 0;
        if (!inQuotes) {
          if (trims) at = this.#skipSpaces(at);
          const start = at;
          for (;;) {
            while (bits === 0) bits = marks[++block];
            mark = block << 5 | 31 - Math.clz32(bits & -bits);
            bits &= bits - 1;
            if (mark < at) continue;
            byte = bytes[mark];
            if (byte === separator || byte === LF || byte === CR) break;
            if (byte === quote && (quoteLength === 1 || startsWith(bytes, mark, quotes))) {
              if (mark === start) inQuotes = true;
              else if (lazy) continue;
              else {
                outcome = "bare-quote";
                break records;
              }
              break;
            }
            if (separatorLength > 1 && startsWith(bytes, mark, separators)) break;
            if (byte === escape && quoteLength === 0 && this.#isEscapable(mark + 1)) {
              origins[cell] = start;
              flag = ESCAPED;
              this.hasEscapes = true;
              at = mark + 2;
            }
          }
          starts[cell] = start;
          if (inQuotes) {
            origins[cell] = start;
            starts[cell] = at = start + quoteLength;
            flag = QUOTED;
          } else ends[cell] = byte === LF && mark > start && bytes[mark - 1] === CR ? mark - 1 : mark;
        } else flag = flags[cell];

        while (inQuotes) {
          while (bits === 0) bits = marks[++block];
          mark = block << 5 | 31 - Math.clz32(bits & -bits);
          bits &= bits - 1;
          if (mark < at) continue;
          byte = bytes[mark];
          if (byte === quote && (quoteLength === 1 || startsWith(bytes, mark, quotes))) {
            const after = mark + quoteLength;
            byte = bytes[after];
            if (
              byte === separator || byte === LF || (byte === CR && (crEndsLines || bytes[after + 1] === LF)) ||
              (separatorLength > 1 && startsWith(bytes, after, separators))
            ) {
              ends[cell] = mark;
              mark = after;
              inQuotes = false;
              if (flag & ESCAPED) this.hasEscapes = true;
            } else if (byte === quote && (quoteLength === 1 || startsWith(bytes, after, quotes))) {
              flag |= ESCAPED;
              at = after + quoteLength;
            } else if (lazy !== true) {
              outcome = "quote";
              break records;
            }
          } else if (byte === LF || byte === CR) {
            lineStart = at = byte === LF ? mark + 1 : afterBreak(bytes, mark);
            breaks++;
            if (!keepsCrlf && bytes[at - 1] === LF && bytes[at - 2] === CR) flag |= ESCAPED;
            if (at >= stop) {
              flags[cell] = flag;
              break records;
            }
          } else if (byte === escape && this.#isEscapable(mark + 1)) {
            flag |= ESCAPED;
            at = mark + 2;
          }
        }

        sawFlags |= flags[cell++] = flag;
        if (byte === LF || byte === CR) break;
        at = mark + separatorLength;
        if (cell - first >= maxColumns) {
          outcome = "columns";
          break records;
        }
      }

      lineStart = at = byte === LF ? mark + 1 : afterBreak(bytes, mark);
      if (cell === first + 1 && ends[first] === recordStart) cell = first;
      else if (
        (cell - first !== width && width >= 0) || at - recordStart > maxRecordBytes || at > length ||
        (tidy && flags[first] === 0 && (ends[first] === starts[first] || bytes[starts[first]] <= SPACE))
      ) {
        outcome = "settle";
        breaks++;
        break;
      } else {
        recordStarts[count] = recordStart;
        recordEnds[count] = at;
        lines[count] = line;
        columns[count] = 1;
        firstCells[++count] = first = cell;
      }
      line += breaks + 1;
      breaks = 0;
      recordStart = at;
    }

    this.at = at;
    this.cells = cell;
    this.count = count;
    this.start = recordStart;
    this.startLine = line;
    this.startColumn = 1;
    this.line = line + breaks;
    this.lineStart = lineStart;
    this.#inQuotes = inQuotes && outcome === "stop";
    if (outcome === "settle") this.settle(at, byte === CR && bytes[mark + 1] !== LF);
    else if (outcome === "comment") this.skipTo(this.#leaveLine(at));
    else if (outcome === "columns") this.exceed("maxColumns");
    else if (outcome !== "stop") {
      const place = this.placeOf(mark);
      this.#refuse(outcome, outcome === "quote" ? STRAY_QUOTE : BARE_QUOTE, place, this.#leaveLine(mark));
    }
  }

  protected override finish(): void {
    if (!this.#inQuotes) return;
    const { bytes, length } = this.input, { starts, ends, flags, origins } = this.index, cell = this.cells;
    // As in Go, a CR at the very end is dropped, and the position is after the last line, its line end counted once.
    const end = length > starts[cell] && bytes[length - 1] === CR ? length - 1 : length;
    if (this.dialect.lazyQuotes === true) {
      ends[this.cells++] = end;
      this.hasEscapes ||= (flags[cell] & ESCAPED) !== 0;
      return this.settle(length, false);
    }
    let [line, opened, lineStart] = [this.startLine, this.startLine, this.start];
    for (let at = this.start; at < end; at++) {
      if (at === origins[cell]) opened = line;
      if (bytes[at] !== LF && !(bytes[at] === CR && this.crEndsLines)) continue;
      at = afterBreak(bytes, at) - 1;
      if (at + 1 < end) [line, lineStart] = [line + 1, at + 1];
    }
    const column = end - lineStart + (bytes[end - 1] === LF && bytes[end - 2] === CR ? 0 : 1);
    const reason =
      `the quote opened on line ${opened} is never closed; \`quote: false\` (--quote none) takes quotes as text`;
    this.#refuse("quote", reason, { at: end, line, column }, length);
  }

  protected override unescape(source: ByteBuffer, from: number, to: number, target: ByteBuffer): void {
    const quotes = this.#quote, quote = quotes[0] ?? NO_BYTE, quoteLength = quotes.length, escape = this.#escape;
    const cr = this.dialect.keepCrlf ? NO_BYTE : CR, pairs = this.#escapeStarts, { bytes, view } = source;
    const { bytes: plain, view: plainView } = target;
    let at = target.length;
    while (from < to) {
      const clean = copyUntilSpecial(view, from, to, plainView, at, pairs);
      at += clean;
      if ((from += clean) === to) break;
      let byte = bytes[from++];
      if (byte === quote) {
        const twin = from - 1 + quoteLength;
        const isQuote = quoteLength === 1 || (startsWith(bytes, twin, quotes) && startsWith(bytes, from - 1, quotes));
        if (twin < to && bytes[twin] === quote && isQuote) from = twin + 1;
      } else if (from < to && (byte === cr ? bytes[from] === LF : byte === escape && this.#isEscapable(from, bytes))) {
        byte = bytes[from++];
      }
      plain[at++] = byte;
    }
    target.length = at;
  }

  /** Before anything else, the escape character is itself. */
  #isEscapable(at: number, bytes: Uint8Array = this.input.bytes): boolean {
    return bytes[at] === this.#escape || startsWith(bytes, at, this.#quote.length ? this.#quote : this.#separator);
  }

  #skipSpaces(at: number): number {
    const { bytes } = this.input;
    for (; bytes[at] <= SPACE || bytes[at] >= 0x80; at += sequenceLength(bytes[at])) {
      if (bytes[at] === LF || (bytes[at] === CR && (this.crEndsLines || bytes[at + 1] === LF))) break;
      if (!isUnicodeSpace(codePointAt(bytes, at)) || (this.dialect.tidy && startsWith(bytes, at, this.#separator))) {
        break;
      }
      if (firstInvalid(bytes, at, at + sequenceLength(bytes[at])) === at) break;
    }
    return at;
  }

  /** Moves to the next line, and returns its start. */
  #leaveLine(at: number): number {
    const { bytes } = this.input, cr = this.crEndsLines ? CR : LF;
    while (bytes[at] !== LF && bytes[at] !== cr) at++;
    this.line++;
    return this.lineStart = afterBreak(bytes, at);
  }

  #refuse(code: "quote" | "bare-quote", reason: string, place: Place, end: number): void {
    const { header, leastFields } = this.dialect, split = this.cells - this.index.firstCells[this.count];
    if (!this.layout && header) return this.fail(code, reason, place);
    // Go takes the count of fields even from a first record that it could not finish.
    if (!this.layout && split > 0 && leastFields === undefined) this.adoptWidth(split);
    this.reject(code, reason, place, end);
  }
}
