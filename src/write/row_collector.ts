import * as byteBuffer from "../base/byte_buffer.ts";
import type { Grid } from "../text/grid.ts";
import { putText } from "../base/utf8.ts";
import { counted, show } from "../base/wording.ts";
import { type OutTable, WriteProblem } from "../formats/format.ts";
import { type CellSpeller, hasPlainSpelling, LONE_SURROGATE, takesAnyText } from "../text/cell_formatter.ts";
import { Problem } from "../types/value_type.ts";
import { type FieldSpec, isNumeric } from "../types/field.ts";
import { putShortNumber } from "../types/short_number.ts";
import { valueAt } from "./plain_values.ts";

const { LONG_TEXT, SLACK } = byteBuffer;

/** Enough for a short text or number. */
const ROOM = 3 * LONG_TEXT + SLACK;

const TEXTS = 1;
const INTEGERS = 2;
const FRACTIONS = 4;
const ANY = TEXTS | INTEGERS | FRACTIONS;

function takenAsTheyAre(field: FieldSpec): number {
  if (!isNumeric(field.type)) return takesAnyText(field) ? TEXTS : 0;
  if (!hasPlainSpelling(field) || (field.min ?? field.max) !== undefined) return 0;
  return field.type === "real" ? INTEGERS | FRACTIONS : INTEGERS;
}

/** Adds one table's rows to a grid. It throws a `WriteProblem`, and the grid then has the rows before. */
export class RowSpeller {
  readonly table: OutTable;
  readonly #keys: string[];
  readonly #spellers: CellSpeller[];
  /** For each column: which values are their own cells, with no check or spelling to go through. */
  readonly #takes: Uint8Array;
  readonly #anyValue?: CellSpeller;
  /** Set where the columns came from the rows, so that another key would be lost. */
  readonly #knownKeys?: Set<string>;

  /** `spell` is one speller for every cell, or makes each field's own. */
  constructor(table: OutTable, spell: CellSpeller | CellSpeller[], keysAreFound: boolean) {
    const { fields } = this.table = table;
    this.#keys = fields.map(({ key }) => key);
    this.#spellers = Array.isArray(spell) ? spell : fields.map(() => spell);
    this.#takes = Uint8Array.from(fields, (field) => Array.isArray(spell) ? takenAsTheyAre(field) : ANY);
    if (!Array.isArray(spell)) this.#anyValue = spell;
    if (keysAreFound) this.#knownKeys = new Set(this.#keys);
  }

  add(row: unknown, grid: Grid): void {
    const first = grid.firstCells[grid.rows];
    const isArray = Array.isArray(row);
    const isFree = isArray && this.#keys.length === 0;
    const width = isFree ? row.length : this.#keys.length;
    grid.reserve(first + width, grid.rows + 1);
    if (isArray) {
      if (row.length !== width) {
        throw new WriteProblem("field-count", `expected ${counted(width, "value")}, found ${row.length}`);
      }
      for (let column = 0; column < width; column++) {
        this.#put(row[column], isFree ? ANY : this.#takes[column], column, first + column, grid);
      }
    } else if (typeof row === "object" && row !== null) this.#addObject(row as Record<string, unknown>, first, grid);
    else throw new WriteProblem("invalid-value", `expected an object or an array as a row, found ${show(row)}`);
    grid.firstCells[++grid.rows] = first + width;
  }

  #addObject(row: Record<string, unknown>, first: number, grid: Grid): void {
    const keys = this.#keys;
    let column = 0;
    // `for in` reads a value without looking its key up, for as long as the keys come in the columns' order.
    for (const key in row) {
      if (key === keys[column]) {
        this.#put(row[key], this.#takes[column], column, first + column, grid);
        column++;
      } else if (this.#knownKeys?.has(key) === false) {
        const reason = `the key ${
          show(key)
        } is not in the header, which is out; \`columns\` or a \`schema\` names them all`;
        throw new WriteProblem("unknown-name", reason);
      }
    }
    for (; column < keys.length; column++) this.#spell(valueAt(row, keys[column]), column, first + column, grid);
  }

  #put(value: unknown, takes: number, column: number, cell: number, grid: Grid): void {
    const { text } = grid;
    const start = text.length;
    let end = -1;
    if (start + ROOM > text.bytes.length) text.reserve(ROOM);
    if (typeof value === "string") {
      if (takes & TEXTS && value.length < LONG_TEXT) end = putText(text.bytes, start, value);
      else if (takes & TEXTS && text.appendText(value)) end = text.length;
    } else if (typeof value === "number" && (takes & FRACTIONS || (takes & INTEGERS && Number.isInteger(value)))) {
      end = putShortNumber(text.view, start, value);
    }
    if (end < 0) return this.#spell(value, column, cell, grid);
    grid.starts[cell] = start;
    grid.ends[cell] = text.length = end;
  }

  #spell(value: unknown, column: number, cell: number, grid: Grid): void {
    const text = (this.#spellers[column] ?? this.#anyValue)(value);
    if (text === null) return grid.setNull(cell);
    const problem = text instanceof Problem ? text : !grid.setText(cell, text) && LONE_SURROGATE;
    if (problem) {
      throw Object.assign(new WriteProblem(problem.code, problem.reason, -1, column), { cause: problem.cause });
    }
  }
}
