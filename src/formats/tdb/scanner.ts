// The grammar of Tdb: tables in brackets, each a definition, a %, and then values with white space between them.
//
// Line ends mean nothing in Tdb, and a record ends when it has as many values as its table has fields. So the scanner
// stops after any byte that ends a token, and is in one of three states: between tables, in a definition (`#words`), or
// among the values (`layout`). A <string> or (bytes) may go on past a stop; `#opener` then says which.
//
// Values are only delimited here. One that is not enclosed as its declared type must be gets the flag `MISFIT`, and the
// decoder makes a bad record of it.

import * as ascii from "../../base/ascii.ts";
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyUntilSpecial } from "../../base/copy_bytes.ts";
import { findSpecial, pairTable } from "../../base/marks.ts";
import { characterAt, decode, encode, startsWith } from "../../base/utf8.ts";
import { counted, show } from "../../base/wording.ts";
import type { Layout, TdbType } from "../../batch/cell_batch.ts";
import * as cellFlags from "../../batch/cell_flags.ts";
import type { Place } from "../../batch/locator.ts";
import { lineFinder } from "../../io/line_trimmer.ts";
import type { ReadFormat } from "../../read/read_format.ts";
import { afterLastLineFeed, Scanner } from "../../text/scanner.ts";
import { checkComplete, TDB_DECLARATIONS } from "./checks.ts";
import { ENTITIES } from "./escape.ts";
import { TDB_RESPELLING, TDB_TYPES } from "./names.ts";
import { BRACKETS, TDB_CAPABILITIES, tdbSpelling } from "./spelling.ts";

const byteSet = ascii.byteSet;
const CLOSE_BRACKET = ascii.CLOSE_BRACKET;
const isWhiteSpace = ascii.isWhiteSpace;
const LF = ascii.LF;
const OPEN_BRACKET = ascii.OPEN_BRACKET;
const SPACE = ascii.SPACE;
const ESCAPED = cellFlags.ESCAPED;
const MISFIT = cellFlags.MISFIT;
const NULL = cellFlags.NULL;
const QUOTED = cellFlags.QUOTED;

const PERCENT = 0x25;
const AMPERSAND = 0x26;
const OPEN_BYTES = 0x28;
const CLOSE_BYTES = 0x29;
const OPEN_STRING = 0x3c;
const CLOSE_STRING = 0x3e;
const QUESTION_MARK = 0x3f;
const BARE = 0;

const STOPS = byteSet(" \t\r\n>]");
const ENDS_NAME = byteSet(" \t\r\n[]%<>");
const ENDS_VALUE = [...encode(" \t\r\n[]%<>()")];
const WATCHED_IN_STRING = [...encode("\n<>&")];
const WATCHED_IN_BYTES = [...encode("\n()<>[]")];
const ESCAPES = Object.entries(ENTITIES).map(([character, entity]) =>
  [character.charCodeAt(0), encode(entity)] as const
);

interface Word {
  text: string;
  place: Place;
}

/** Finds the tables, records and cells of Tdb. */
class TdbScanner extends Scanner {
  /** The words of the definition that is being read, placed from its `[`. */
  #words?: Word[];
  /** The byte that opened a value that goes on past the stop. Its start and flags wait in the next free cell. */
  #opener = BARE;
  #sawTable = !this.setting.top;
  #openersOf?: Layout;
  #openers: Uint8Array = new Uint8Array(0);
  readonly #endsValue = pairTable(ENDS_VALUE);
  readonly #watchedInString = pairTable(WATCHED_IN_STRING);
  readonly #watchedInBytes = pairTable(WATCHED_IN_BYTES);

  override get settled(): boolean {
    return this.#sawTable;
  }

  override guessCut(bytes: Uint8Array, from: number, to: number): number {
    return afterLastLineFeed(bytes, from, to);
  }

  protected override get numbersByLine(): boolean {
    return false;
  }

  protected override lastStop(bytes: Uint8Array, from: number, to: number): number {
    for (let at = to; at > from; at--) if (STOPS[bytes[at - 1]]) return at;
    return -1;
  }

  protected scan(stop: number): void {
    while (this.at < stop && this.going) {
      if (this.layout) {
        this.#scanRecords(stop, this.layout);
        continue;
      }
      this.#skipSpace(stop);
      if (this.at >= stop) return;
      if (this.#words) this.#scanWord(this.#words);
      else this.#openTable();
    }
  }

  #openTable(): void {
    if (this.input.bytes[this.at] !== OPEN_BRACKET) return this.#refuse("[ to start a table", this.at);
    this.beginRecord(this.at);
    this.at++;
    this.#words = [];
  }

  #skipSpace(stop: number): void {
    const { bytes } = this.input;
    for (; this.at < stop && isWhiteSpace(bytes[this.at]); this.at++) {
      if (bytes[this.at] === LF) {
        this.line++;
        this.lineStart = this.at + 1;
      }
    }
    if (!this.#words) this.start = this.at;
  }

  #scanWord(words: Word[]): void {
    const { bytes } = this.input;
    const start = this.at;
    if (bytes[start] === PERCENT) return this.#define(words);
    if (ENDS_NAME[bytes[start]]) return this.#refuse("a name, a type or %", start);
    while (!ENDS_NAME[bytes[this.at]]) this.at++;
    words.push({ text: decode(bytes, start, this.at), place: { ...this.placeOf(start), at: start - this.start } });
    if (words.length > 2 * this.setting.limits.maxColumns + 1) this.exceed("maxColumns");
  }

  #define(words: Word[]): void {
    const names = new Set<string>();
    const types: Layout["types"] = [];
    const table = words[0]?.text;
    const refuse = (code: "syntax" | "duplicate-name", reason: string, { place }: Word, field: string) =>
      this.fail(code, reason, { ...place, at: place.at + this.start }, { table, field });
    if (words.length < 2) {
      return this.fail("syntax", "a table needs a name and a field", this.placeOf(this.at), { table });
    }
    for (let i = 1; i < words.length; i += 2) {
      const name = words[i].text;
      const word = words[i + 1];
      const type = word?.text.replace(/\?$/, "") as TdbType;
      if (!TDB_TYPES.includes(type)) {
        const reason = `expected one of ${TDB_TYPES.join(", ")} after ${show(name)}, found ${show(word?.text ?? "%")}`;
        return refuse("syntax", reason, word ?? words[i], name);
      }
      if (names.has(name)) return refuse("duplicate-name", `the field ${show(name)} is repeated`, words[i], name);
      names.add(name);
      types.push({ type, nullable: type !== word.text });
    }
    const position = this.positionOf(this.recordPlace());
    this.skipTo(this.at + 1);
    this.announce({ name: table, names: [...names], width: names.size, types }, position);
    this.#words = undefined;
    this.#sawTable = true;
  }

  /** The hot loop. It relies on a byte just before `stop` that ends a bare value, and on a line end past the input. */
  #scanRecords(stop: number, layout: Layout): void {
    const { width } = layout;
    const types = layout.types!;
    if (this.#openersOf !== layout) {
      this.#openers = Uint8Array.from(types, ({ type }) => BRACKETS[type]?.charCodeAt(0) ?? BARE);
      this.#openersOf = layout;
    }
    const room = Math.min(stop - this.at, 1 << 14);
    this.reserve(room + width, room);
    const { bytes, view } = this.input;
    const { starts, ends, flags, origins, firstCells } = this.index;
    const openers = this.#openers;
    const endsValue = this.#endsValue;
    const full = this.cells + room;
    let at = this.at | 0;
    let cell = this.cells | 0;
    let field = cell - firstCells[this.count] | 0;
    let opener = this.#opener | 0;
    while (at < stop) {
      let flag = 0;
      if (opener === BARE) {
        const byte = bytes[at];
        if (byte <= SPACE && isWhiteSpace(byte)) {
          if (byte === LF) {
            this.line++;
            this.lineStart = at + 1;
          }
          at++;
          continue;
        }
        if (field === 0) this.beginRecord(at);
        origins[cell] = starts[cell] = at;
        if (byte === OPEN_STRING || byte === OPEN_BYTES) {
          opener = byte;
          starts[cell] = ++at;
          flag = QUOTED;
        } else {
          ends[cell] = at = findSpecial(view, at, endsValue);
          if (at === starts[cell]) break;
          if (byte === QUESTION_MARK && at === starts[cell] + 1) {
            starts[cell] = at;
            flag = types[field].nullable ? NULL : NULL | MISFIT;
          } else if (openers[field] !== BARE) flag = MISFIT;
        }
      } else flag = flags[cell];

      if (opener !== BARE) {
        const watched = opener === OPEN_STRING ? this.#watchedInString : this.#watchedInBytes;
        for (; (at = Math.min(findSpecial(view, at, watched), stop)) < stop; at++) {
          if (bytes[at] === AMPERSAND) flag |= ESCAPED;
          else if (bytes[at] !== LF) break;
          else {
            this.line++;
            this.lineStart = at + 1;
          }
        }
        flags[cell] = flag;
        if (at === stop || bytes[at] !== (opener === OPEN_STRING ? CLOSE_STRING : CLOSE_BYTES)) break;
        ends[cell] = at++;
        if (opener !== openers[field]) {
          starts[cell] = origins[cell];
          ends[cell] = at;
          flag = MISFIT;
        }
        if (flag & ESCAPED) this.hasEscapes = true;
        opener = BARE;
      }

      flags[cell++] = flag;
      if (++field < width) {
        if (bytes[at] === SPACE && at < stop) at++;
        continue;
      }
      field = 0;
      this.cells = cell;
      this.endRecord(at);
      if (cell >= full || this.start !== at) {
        this.#opener = BARE;
        return;
      }
    }
    this.at = at;
    this.cells = cell;
    this.#opener = opener;
    if (field === 0 && opener === BARE) this.start = at;
    if (at < stop) this.#leaveRecords(field, layout);
  }

  /** Deals with a byte that is no part of a value. */
  #leaveRecords(field: number, { names, width }: Layout): void {
    const at = this.at;
    const more = { field: names![field] };
    if (this.#opener === OPEN_STRING) {
      this.fail(
        "syntax",
        "a < stands in a string; write it as &lt;, or close the string with >",
        this.placeOf(at),
        more,
      );
    } else if (this.#opener === OPEN_BYTES) this.#refuse("hex digits or )", at, more);
    else if (this.input.bytes[at] !== CLOSE_BRACKET) this.#refuse("a value or ]", at, more);
    else if (field > 0) {
      this.fail("syntax", `the last record has ${counted(field, "value")}, not ${width}`, this.placeOf(at), more);
    } else {
      this.skipTo(at + 1);
      this.announce(undefined);
    }
  }

  #refuse(expected: string, at: number, more?: { field: string }): void {
    const { bytes } = this.input;
    if (at === this.start) this.beginRecord(at);
    const found = show(characterAt(bytes, at));
    this.fail("syntax", `expected ${expected}, found ${found}`, this.placeOf(at), more);
  }

  protected override describeOpenRecord(): string | undefined {
    return this.#opener === OPEN_STRING ? "a string is not closed with >, so the record" : undefined;
  }

  protected override finish(): void {
    const reason = this.#faultAtEnd();
    if (reason) this.fail("syntax", reason, this.recordPlace());
  }

  /** What is wrong if the input ends here. */
  #faultAtEnd(): string | undefined {
    const endsInside = (part: string) => `the input ends inside ${part}; it may be cut off`;
    if (this.#words) return endsInside("a table's definition");
    if (this.#opener === OPEN_STRING) return endsInside("a string");
    if (this.#opener !== BARE || this.cells > this.index.firstCells[this.count]) return endsInside("a record");
    if (this.layout && !this.setting.partial) {
      return `the table ${show(this.layout.name)} has no closing ]; the input may be cut off`;
    }
    return this.#sawTable ? undefined : "there is no table; one starts with [";
  }

  protected override unescape({ bytes, view }: ByteBuffer, from: number, to: number, target: ByteBuffer): void {
    for (;;) {
      const clean = copyUntilSpecial(view, from, to, target.view, target.length, this.#watchedInString);
      target.length += clean;
      from += clean;
      if (from === to) return;
      // The string's > ends any entity that would reach past it.
      const escape = ESCAPES.find(([, entity]) => startsWith(bytes, from, entity));
      target.bytes[target.length++] = escape ? escape[0] : bytes[from];
      from += escape ? escape[1].length : 1;
    }
  }
}

export const TDB_READING: ReadFormat = {
  ...TDB_CAPABILITIES,
  name: "tdb",
  canSplit: true,
  spelling: tdbSpelling,
  respelling: TDB_RESPELLING,
  declarations: TDB_DECLARATIONS,
  checkComplete,
  rules: {},
  dialect: () => ({}),
  scanner: (_, start) => new TdbScanner(start),
  lineFinder: () => lineFinder(false),
};
