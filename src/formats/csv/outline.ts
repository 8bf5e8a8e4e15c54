// Where the table lies among a sample's records: what is above it, whether it has a header, what is below it, and
// whether other tables follow. Lines are left out only on evidence that they are no rows.

import { areWords } from "../sample_reading.ts";
import { columnKinds, fitsColumns, isFraction, isTyped, kindOf, namesTypedColumn } from "./cell_kind.ts";
import type { Row } from "./trial.ts";

const MOST_PREAMBLE_ROWS = 120;
const MOST_FOOTER_ROWS = 40;
/** How many rows below a line tell whether it is their header. */
const NEAR_ROWS = 10;
/** More lines of two cells than this are no list of keys and values. */
const MOST_KEYS = 40;

/** The start of a `key: value` line. */
const KEY = /^[^:]+:(?:\s|$)/;
const COMMENT = /^(?:[#%]|\/\/)/;
/** The start of a remark below a table. */
const REMARK = /^(?:[*†©#]|\(.*\)$|\[\d+\]|[-=_]{3}|[\p{L} ]+:\s|\d+ (?:rows?|records?)\b|end of\b)/iu;

/** Whether a row has the header's width, but for blank cells at the end of either. */
function agrees(header: Row, row: Row): boolean {
  if (row.fault) return false;
  return row.width === header.width || (row.width >= header.extent && row.extent <= header.extent);
}

/** Whether a line is one text, which its commas may have split. */
function isProse({ cells, filled, extent }: Row): boolean {
  return filled === 1 || cells.slice(1, extent).every((cell) => cell[0] === " ");
}

/** Whether a line whose words are its cells starts as a sentence does. */
function isSentenceOfWords({ isSplitAtSpaces, cells }: Row): boolean {
  return isSplitAtSpaces && /^(?:\p{Lu}\p{Ll}+[:,]?|[#%*(].*)$/u.test(cells[0]);
}

function isKeyed({ cells }: Row): boolean {
  return KEY.test(cells[0]) && !KEY.test(cells[1] ?? "");
}

/** Whether a line has any of the looks of a title or a remark. */
function isText(row: Row): boolean {
  return isProse(row) || isKeyed(row) || isSentenceOfWords(row) || COMMENT.test(row.cells[0]);
}

function hasNames(row: Row): boolean {
  // Years are names after a first cell, even a blank one.
  return !row.fault && row.filled > 1 && areWords(row.cells[0].trim() ? row.cells : ["name", ...row.cells]);
}

/** Whether a row's text stands above numbers or dates. */
export function isProvenHeader(row: Row, below: Row[]): boolean {
  const near = below.slice(0, 5 * NEAR_ROWS).filter((other) => agrees(row, other));
  return namesTypedColumn(row.kinds, columnKinds(near));
}

/** Whether a first row has dates or fractions like the rows below, and nothing that only a header has. */
export function isData(first: Row, below: Row[]): boolean {
  const telling = [...first.cells.keys()].filter((at) => first.kinds[at] === "date" || isFraction(first.cells[at]));
  if (telling.length === 0) return false;
  if (below.length === 0) return true;
  const near = below.slice(0, 5 * NEAR_ROWS).filter((row) => row.width === first.width);
  const hasBlankCorner = first.cells[0].trim() === "" && near.every(({ cells }) => cells[0].trim() !== "");
  if (hasBlankCorner || isProvenHeader(first, below)) return false;
  const columns = columnKinds(near);
  const isLikeBelow = (at: number) =>
    first.kinds[at] === columns[at] && (columns[at] === "date" || near.some(({ cells }) => isFraction(cells[at])));
  const isUnlikeBelow = (at: number) => isTyped(columns[at]) && first.kinds[at] !== columns[at];
  return telling.some(isLikeBelow) && !telling.some(isUnlikeBelow);
}

/** Whether some lines hold a header with rows of its own, and not just titles, keys and values. */
function holdsTable(lines: Row[], leastRows: number): boolean {
  return lines.some((header, index) => {
    if (!hasNames(header) || isKeyed(header) || isProse(header) || COMMENT.test(header.cells[0])) return false;
    const next = lines.slice(index + 1);
    const end = next.findIndex((row) => row.isSetOff || row.width !== header.width || row.filled < 2);
    const rows = end < 0 ? next : next.slice(0, end);
    if (rows.length < leastRows) return false;
    if (isTyped(columnKinds(rows)[0]) || rows.length > MOST_KEYS) return true;
    return header.filled > 2 && rows.every((row) => row.extent === header.extent);
  });
}

/** Whether the lines above a row are a preamble, and the row starts the table. */
function startsTable(above: Row[], first: Row, below: Row[]): boolean {
  if (first.fault || first.filled < 2 || isKeyed(first)) return false;
  const gap = below.findIndex((row, index) => index > 1 && row.isSetOff);
  const near = below.slice(0, gap < 0 ? NEAR_ROWS : Math.min(gap, NEAR_ROWS));
  const isNamed = hasNames(first);
  const isProven = isNamed && isProvenHeader(first, below);
  const mayBeShort = (row: Row) => isNamed && row.width < first.width && (row.filled > 1 || isTyped(row.kinds[0]));
  const likeIt = near.filter((row) => agrees(first, row) || mayBeShort(row));
  const hasRows = 2 * likeIt.length > near.length && near.some((row) => agrees(first, row));
  if (near.length ? !hasRows : !(first.isSetOff && isNamed && above.every(isProse))) return false;

  const isTitle = (row: Row) => {
    const differs = row.width !== first.width;
    if (row.filled === 1) return row.cells[0].trim() !== "" || first.isSetOff || isProven;
    if (row.cells[0].trimEnd().endsWith(":")) return true;
    if (isSentenceOfWords(row) && !isSentenceOfWords(first) && (differs || isProven || !isNamed)) return true;
    const isRemark = isKeyed(row) || COMMENT.test(row.cells[0]) || (isProse(row) && !isProse(first));
    return isRemark && (differs || first.isSetOff || isProven);
  };
  if (!isNamed) {
    // One word above numbers is more likely a header that is too short, and `1,5` may be one number.
    const isSentence = first.isSetOff ||
      above.some((row) => isSentenceOfWords(row) || /\S\s+\S|^[#%]/.test(row.cells[0]));
    const isApart = first.isSetOff || above.every((row) => row.width !== first.width);
    const isSplitNumber = [first, ...near].every(({ cells }) => /^-?\d+,\d+$/.test(cells.join()));
    const isNoRow = (row: Row) => isTitle(row) && !isTyped(row.kinds[0]);
    return isSentence && isApart && above.every(isNoRow) && (!isSplitNumber || COMMENT.test(above[0].cells[0]));
  }
  if (above.every(isTitle)) return true;

  const isWider = first.extent > above[0].extent;
  const isBlockApart = above.some((row) => row.isSetOff) || first.isSetOff;
  const isPreamble = (row: Row) => {
    if (isTitle(row)) return true;
    if (first.isSetOff && isWider && row.filled < first.filled) return true;
    if (!isProven) return false;
    if (row.width === first.width && row.filled === first.filled) {
      return first.isSetOff && (above.length > 1 || row.cells.some((cell) => /\S \S/.test(cell)));
    }
    if (row.width === first.width) return row.cells[0].trim() !== "" && 2 * row.filled <= first.filled + 1;
    return row.filled < first.filled || isBlockApart;
  };
  return above.every(isPreamble) && !holdsTable(above, Math.min(below.length, 2));
}

function shareLike(first: Row, below: Row[]): number {
  return (below.filter((row) => agrees(first, row)).length + 1) / (below.length + 1);
}

/** The index of the row that starts the table: 0, unless there is evidence of a preamble. */
export function findStart(rows: Row[]): number {
  let start = 0;
  for (let index = 1; index < Math.min(rows.length, MOST_PREAMBLE_ROWS); index++) {
    const [previous, row] = [rows[index - 1], rows[index]];
    const isLikePrevious = row.width === previous.width && row.filled <= previous.filled && !row.isSetOff;
    if (isLikePrevious && !isText(previous)) continue;
    const below = rows.slice(index + 1);
    if (!startsTable(rows.slice(0, index), row, below)) continue;
    if (start === 0 || shareLike(row, below) >= shareLike(rows[start], rows.slice(start + 1))) start = index;
  }
  return start;
}

/**
 * How many of the last rows are a footer. It needs a blank line above it or, unless `needsGap`, the look of a remark.
 * What may be a row that was cut short is never part of one.
 */
export function countFooter(first: Row, rows: Row[], needsGap: boolean): number {
  if (first.width < 2) return 0;
  for (let start = Math.max(rows.length - MOST_FOOTER_ROWS, 1); start < rows.length; start++) {
    const top = rows[start];
    if (!top.isSetOff && (needsGap || !isProse(top) || top.width === first.width)) continue;
    const body = rows.slice(0, start).filter((row) => agrees(first, row));
    const columns = columnKinds(body);
    const hasSuchRows = rows.slice(0, start).some((row) => row.filled === 1);
    const isRemark = (row: Row) => {
      const text = row.cells[0].trim();
      const isSentence = kindOf(text) === "text" && /\p{L}\S* \S/u.test(text);
      const isSplitText = isSentenceOfWords(row) ||
        (row.filled > 1 && isProse(row) && row.kinds.every((kind) => !isTyped(kind)));
      if (isTyped(columns[0]) && (REMARK.test(text) || (isSplitText && top.isSetOff))) return true;
      return isProse(row) && (REMARK.test(text) || (isSentence && isTyped(columns[0])));
    };
    const footer = rows.slice(start);
    const isPadded = footer.every((row) => agrees(first, row));
    const isNoRow = (row: Row) => {
      if (row.fault) return top.isSetOff && row.lastLine === row.line && kindOf(row.cells[0][0]) === "text";
      if (isRemark(row)) return true;
      if (!top.isSetOff) return false;
      if (isPadded) return isProse(row) && isRemark(top) && !isTyped(row.kinds[0]);
      if (isProse(row) && row.kinds[0] === "text" && !hasSuchRows) return true;
      return row.kinds[0] === "text" && !fitsColumns(row.kinds, columns);
    };
    // A line that fits the table could as well be a row, where the first column is text.
    const mayBeRows = isPadded && !isTyped(columns[0]) && (hasSuchRows || top.filled > 1);
    if (body.length > 0 && !mayBeRows && footer.every(isNoRow) && !holdsTable(footer, 2)) return footer.length;
  }
  return 0;
}

/** Whether a row is the header of a new table, after the table that `header` and `body` are. */
function startsAnother(header: Row, body: Row[], row: Row, below: Row[]): boolean {
  if (!hasNames(row) || isKeyed(row) || (isSentenceOfWords(row) && !isSentenceOfWords(header))) return false;
  if ((isProse(row) && !isProse(header))) return false;
  const gap = below.findIndex((other) => other.isSetOff);
  const own = gap < 0 ? below : below.slice(0, gap);
  const near = own.slice(0, NEAR_ROWS);
  const before = body.filter((other) => other.filled > 1);
  const isEven = near.length > 0 && near.every((other) => other.width === row.width);
  if (!isEven || before.length === 0 || !before.every((other) => agrees(header, other))) return false;
  const isApart = body.slice(body.lastIndexOf(before.at(-1)!) + 1).concat(row).some((other) => other.isSetOff);
  const isProven = isProvenHeader(row, own);
  if (!agrees(header, row)) return isApart || (isProven && near.length > 1);
  const typed = columnKinds(before).flatMap((kind, at) => isTyped(kind) ? [at] : []);
  const isAllText = typed.length > 0 && typed.every((at) => row.kinds[at] === "text" || at >= row.extent);
  const isNew = row.cells.join() !== header.cells.join() && new Set(row.cells.slice(0, row.extent)).size === row.extent;
  return isApart && isProven && isAllText && isNew;
}

/** The rows, cut into the tables that they make up. Each starts with its header. */
export function splitTables(rows: Row[]): Row[][] {
  const tables: Row[][] = [];
  let start = 0;
  for (let index = 2; index < rows.length - 1; index++) {
    const [previous, row] = [rows[index - 1], rows[index]];
    if (!row.isSetOff && row.width === previous.width && previous.filled > 1) continue;
    if (!startsAnother(rows[start], rows.slice(start + 1, index), row, rows.slice(index + 1))) continue;
    const table = rows.slice(start, index);
    tables.push(table.slice(0, table.findLastIndex(({ filled }) => filled > 1) + 1));
    start = index;
  }
  return [...tables, rows.slice(start)];
}
