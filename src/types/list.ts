import { OBJECT, TEXT, wholeNumber } from "../base/options.ts";
import { show } from "../base/wording.ts";
import { type Column, columnOf, isNull, storedAt } from "../batch/column_batch.ts";
import { NO_ROW, takeRows } from "../batch/take_rows.ts";
import { buildColumn } from "./build_column.ts";
import { cellFormatter } from "./cell_formatter.ts";
import type { FieldSpec } from "./field.ts";
import { checkItemCount, jsonText, within } from "./nested_json.ts";
import { type NestedType, sideBySide, unpack } from "./nesting.ts";
import { childrenOf, codecOf, typeOf, valueChecker } from "./registry.ts";
import { areNull, joinOptional, optionalLeaves } from "./spread.ts";
import { type Codec, copyOrNull, Problem, type Spread, unexpected, valueOrNull } from "./value_type.ts";

/** Each numbered column takes memory, whether or not it is filled. */
const MOST_ITEMS = 100_000;

type ListText = Pick<Codec<unknown[]>, "parse" | "format" | "lossIn">;

/** The items, or the first problem among them. */
function checked(items: unknown[], field: FieldSpec): unknown[] | Problem {
  const bad = items.findIndex((item) => item instanceof Problem);
  return bad < 0 ? checkItemCount(items, field) : within(childrenOf(field)[0], bad, items[bad] as Problem);
}

/** A list in one cell, with a separator between its items. */
function separatedCodec(field: FieldSpec, separator: string): ListText {
  const [item] = childrenOf(field);
  const codec = codecOf(item);
  const check = valueChecker(item);
  const formatItem = cellFormatter(item);
  const { isText } = typeOf(item);

  function parseItem(given: string): unknown {
    const text = item.trim ? given.trim() : given;
    const bare = isText ? text : text.trim();
    const isMissing = item.missingValues?.includes(bare) || (bare === "" && (item.nullable || !isText));
    return isMissing ? check(item.nullable && item.default === undefined ? null : undefined) : codec.parse(text);
  }

  function textOf(stored: unknown): string | Problem {
    const text = formatItem(stored);
    if (text === "" && item.nullable) return new Problem("invalid-value", "the empty text would read back as null");
    return text ?? "";
  }

  return {
    parse: (text) => checked(text.split(separator).map(parseItem), field),
    lossIn: codec.lossIn && ((text) => text.split(separator).map(codec.lossIn!).find(Boolean)),
    format(stored) {
      const texts = checked(stored.map(textOf), field);
      if (texts instanceof Problem) return texts;
      const cell = texts.join(separator);
      if (texts.length && cell.trim() === "") return new Problem("invalid-value", "it would read back as no items");
      const bad = texts.length ? cell.split(separator).findIndex((text, index) => text !== texts[index]) : -1;
      if (bad < 0) return cell;
      return new Problem("invalid-value", `the item ${show(texts[bad])} holds the separator ${show(separator)}`);
    },
  };
}

function listCodec(field: FieldSpec): Codec<unknown[]> {
  const { separator } = field;
  const [item] = childrenOf(field);
  const itemCodec = codecOf(item);
  const check = valueChecker(item);
  const text = separator ? separatedCodec(field, separator) : jsonText(field);
  return {
    ...text,
    array: "plain",
    isPlain: !separator,
    parse: (cell) => cell.trim() === "" ? checkItemCount([], field) : text.parse(cell),
    fromValue: (list) => Array.isArray(list) ? checked(Array.from(list, check), field) : unexpected("an array", list),
    toValue: (stored) => stored.map((value) => valueOrNull(itemCodec, value)),
    copy: (stored) => stored.map((value) => copyOrNull(itemCodec, value)),
  };
}

/** A column for each item that the list may have. The list ends after the last item that has a value. */
function numberedSpread(field: FieldSpec): Spread | undefined {
  const { key, name, separator, minItems = 0, maxItems, nullable } = field;
  if (separator || maxItems === undefined) return undefined;
  const [item] = childrenOf(field);
  const places = Array.from(
    { length: maxItems },
    (_, index) =>
      sideBySide([{
        ...item,
        key: `${key}.${index + 1}`,
        name: `${name}.${index + 1}`,
        aliases: field.aliases?.map((alias) => `${alias}.${index + 1}`),
      }]),
  );
  const width = places[0].leaves.length;
  const leavesAt = (columns: Column[], index: number) => columns.slice(index * width, (index + 1) * width);

  /** The count of items that each row of these leaves reads as. -1 is a null list. */
  function countsOf(columns: Column[], length: number): Int32Array {
    const counts = new Int32Array(length).fill(nullable ? -1 : minItems);
    places.forEach((_, index) => {
      const leaves = leavesAt(columns, index);
      for (let row = 0; row < length; row++) {
        if (!areNull(leaves, row)) counts[row] = Math.max(index + 1, minItems);
      }
    });
    return counts;
  }

  return {
    leaves: places.flatMap((place, index) => index < minItems && !nullable ? place.leaves : optionalLeaves(place)),
    split(column, length, note) {
      const offsets = column.offsets!;
      const counts = Int32Array.from(
        { length },
        (_, row) => isNull(column, row) ? -1 : offsets[row + 1] - offsets[row],
      );
      const columns = places.flatMap((place, index) => {
        const rows = counts.map((count, row) => index < count ? offsets[row] + index : NO_ROW);
        return place.split(columnOf({ children: [takeRows(column.children![0], rows)] }), length, note);
      });
      if (countsOf(columns, length).some((count, row) => count !== counts[row])) {
        note(`in numbered columns, a list ${show(name)} reads back without the null items at its end`);
      }
      return columns;
    },
    join(batch, refuse) {
      const counts = countsOf(batch.columns, batch.length);
      const items = places.map((place, index) => {
        const leaves = { ...batch, columns: leavesAt(batch.columns, index) };
        const refuseLeaf: typeof refuse = (row, leaf, problem) => refuse(row, index * width + leaf, problem);
        return joinOptional(place, leaves, (row) => index < counts[row], refuseLeaf).children![0];
      });
      const listAt = (count: number, row: number) =>
        count < 0 ? null : items.slice(0, count).map((column) => storedAt(column, row, batch.text));
      return buildColumn(field, Array.from(counts, listAt));
    },
  };
}

export const LIST: NestedType = {
  sideBySide,
  unpack,
  name: "list",
  rules: { item: OBJECT, separator: TEXT, minItems: wholeNumber(0, MOST_ITEMS), maxItems: wholeNumber(1, MOST_ITEMS) },
  valueOptions: ["item", "minItems", "maxItems"],
  storage: "items",
  logical: "array",
  basic: "str",
  isText: false,
  emptyValue: "always",
  isNumeric: false,
  keepsZeros: true,
  isHeldAsText: true,
  callsUser: false,
  check(field) {
    const { item, minItems = 0, maxItems = Infinity } = field;
    if (!item) throw new TypeError('needs "item"');
    if (minItems > maxItems) throw new TypeError('"minItems" is above "maxItems"');
    return field;
  },
  codec: listCodec,
  spread: numberedSpread,
};
