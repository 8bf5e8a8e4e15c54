// How good an interpretation is. Most of the score is the share of rows that fit. Then come cells that still hold
// another separator or a quote, lines that had to be left out, and unusual options; typed cells and width break ties.

import { USUAL_SEPARATORS } from "./candidates.ts";
import { columnKinds, fitsColumns, isFraction, isTyped, kindOf } from "./cell_kind.ts";
import type { Interpretation } from "./interpretation.ts";
import { isProvenHeader } from "./outline.ts";
import { type Row, trySyntax } from "./trial.ts";

/** The score of an interpretation that must not be chosen. */
export const UNFIT = -Infinity;

/** Cells are looked at in this many rows. */
const JUDGED_ROWS = 60;
/** What one column of clean values scores. A table with more must be fairly even to beat it. */
const ONE_COLUMN = 0.6;

const COSTS = {
  anyBadRow: 0.1,
  debris: 0.25,
  skippedLines: 0.08,
  skippedShare: 0.1,
  unprovenHeader: 0.05,
  secondHeader: 0.13,
  joinedLines: 0.5,
  unevenShare: 0.2,
  rowNames: 0.05,
  severalTables: 0.1,
  rareSeparator: 0.15,
  option: 0.004,
};
const GAINS = { typedShare: 0.05, column: 0.001, tab: 0.02, expectedTab: 0.5, pair: 0.05, quotedShare: 0.03 };

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / (values.length || 1);
}

/** From 0 to 1: how much a cell without quotes looks like the remains of a wrong split. */
function debrisIn(cell: string): number {
  if (/\t|\||;(?! )|,(?! )|^\s*"|^\s*'.*'\s*$/.test(cell)) return 1;
  if (cell.includes(";")) return 0.5;
  return cell.includes(",") ? 0.2 : 0;
}

function debrisOf({ cells, quoted, kinds, fault }: Row): number {
  if (fault) return 1;
  return cells.reduce((most, cell, at) => quoted[at] || isTyped(kinds[at]) ? most : Math.max(most, debrisIn(cell)), 0);
}

function shareOfCells(rows: Row[], test: (row: Row, at: number) => boolean): number {
  return mean(rows.map((row) => row.cells.filter((_, at) => test(row, at)).length / row.width));
}

/** Whether a record that spans lines would be whole, well-formed rows if its quotes were text. */
export function swallowsRows(row: Row, { options, lines, width, body }: Interpretation): boolean {
  if (row.fault || width < 2 || row.lastLine === row.line) return false;
  const text = lines.slice(row.line - 1, row.lastLine).join("");
  const { rows } = trySyntax({ text, isWhole: true }, { ...options, quote: false });
  if (rows.length < 2 || rows.some((one) => one.width !== width)) return false;
  const columns = columnKinds([rows[0], ...body.slice(0, JUDGED_ROWS).filter((other) => other !== row)]);
  // Commas in running text are followed by a space.
  const isText = !columns.some(isTyped) && text.includes(`${options.separator} `);
  return !isText && rows.every((one) => fitsColumns(one.kinds, columns));
}

/** Whether single quotes are the file's quotes, and no apostrophes or part of a few values. */
function hasRealQuotes(reading: Interpretation): boolean {
  const { header, body, options, rows } = reading;
  if (body.some((row) => swallowsRows(row, reading))) return false;
  const wrapsColumn = (at: number) => {
    const filled = body.filter(({ cells }) => cells[at]?.trim());
    return 2 * filled.filter(({ quoted }) => quoted[at]).length > filled.length;
  };
  const specials = [...options.separator!, "\n", ...options.lazyQuotes === "unquoted" ? ["'"] : []];
  const needsQuotes = ({ cells, quoted }: Row) =>
    cells.some((cell, at) => quoted[at] && specials.some((special) => cell.includes(special)));
  const wrapsHeader = !!header && header.quoted.filter(Boolean).length >= header.filled;
  return wrapsHeader || rows.some(needsQuotes) || !!body[0]?.cells.some((_, at) => wrapsColumn(at));
}

/** Whether no line that the comment character hides could be the header or a row. */
function hidesOnlyComments({ options, lines, header, body, width }: Interpretation): boolean {
  const columns = columnKinds(body.slice(0, JUDGED_ROWS));
  const top = (header ?? body[0])?.line ?? 0;
  return width > 1 && lines.every((line, index) => {
    if (line[0] !== options.comment) return true;
    const isAsWide = line.split(options.separator!).length === width;
    const mayBeHeader = index + 2 === top && !line.includes(": ") && !(header && isProvenHeader(header, body));
    if (index + 1 < top) return !isAsWide || (/^.\W/.test(line) && !mayBeHeader);
    const isRemark = /^.(?:\s|[#%]|$)/.test(line);
    return isAsWide ? isRemark && isTyped(columns[0]) : isRemark || isTyped(columns[0]);
  });
}

/** Whether a rare separator parts columns, and not the words of a text or the parts of a time. */
function partsColumns({ options, header, body, bad, uneven, width, lines, hasRowNames }: Interpretation): boolean {
  const { separator } = options;
  const rows = body.slice(0, JUDGED_ROWS);
  if (width < 2 || rows.length === 0) return false;
  const isProven = !!header && isProvenHeader(header, rows);
  const misfits = isProven ? bad.length - 1 : bad.length + uneven.length;
  if (10 * misfits > body.length) return false;
  if (header && header.filled < header.extent - 1) return false;
  if ([header ?? rows[0], ...rows].some(({ quoted, width }) => width > 1 && quoted.includes(true))) return true;
  if (rows.every(({ line }) => kindOf(lines[line - 1]) === "date")) return false;
  if (separator!.length > 1) return !hasRowNames;
  const columns = columnKinds(rows);
  const typed = columns.filter(isTyped).length;
  if (hasRowNames && typed < width - 1) return false;
  if (separator !== " ") {
    const isText = rows.some(({ cells }) => cells.slice(1).some((cell) => /^(?: |\/\/|\\)/.test(cell)));
    return !isText && (typed > 0 || rows.length > 1);
  }
  if (rows.some(({ cells }) => cells.some(isFraction)) && 2 * typed > width) return true;
  const isPhrase = !!header && /^\p{Lu}\p{Ll}*(?: \p{Ll}+)+$/u.test(header.cells.join(" "));
  if (isPhrase) return false;
  if (width === 2) return typed === 2 || (typed === 1 && !!header && /^[^\p{Lu}]*$/u.test(header.cells.join()));
  return typed > 0 || rows.length >= 5;
}

function hasSecondHeader([first, ...rest]: Row[]): boolean {
  return !first.kinds.some(isTyped) && isProvenHeader(first, rest);
}

/** Whether every `|`, say, is half of a `||`. */
function isWholePair({ options, header, body, bad }: Interpretation): boolean {
  const { cells } = header ?? body[0];
  return bad.length === 0 && cells.every((cell) => ![...options.separator!].some((half) => cell.includes(half)));
}

/** `guessed` says which of its options were guessed. `expected` is the separator that the file's name suggests. */
export function scoreOf(reading: Interpretation, guessed: (name: string) => boolean, expected: string): number {
  const { options, header, body, bad, uneven, preamble, footer, tables, width } = reading;
  const { separator, quote, comment, escape, lazyQuotes, trimLeadingSpace, trimTrailingSpace } = options;
  const isRare = guessed("separator") && !USUAL_SEPARATORS.includes(separator!);
  if (isRare && !partsColumns(reading)) return UNFIT;
  if (quote === "'" && guessed("quote") && !hasRealQuotes(reading)) return UNFIT;
  if (comment && guessed("comment") && !hidesOnlyComments(reading)) return UNFIT;

  const table = header ? [header, ...body] : body;
  const judged = table.slice(0, JUDGED_ROWS);
  // A fault counts for each line that it takes in, and a short row is less wrong than a long one.
  const badness = bad.reduce((sum, row) => {
    if (row.fault) return sum + row.lastLine - row.line + 1;
    return sum + (row.width > 1 && row.width < width ? 0.6 : 1);
  }, 0);
  const good = table.length - bad.length;
  const evenness = good / (good + badness || 1);
  const debrisByPart = [judged.slice(0, 1), judged.slice(1)].map((part) => mean(part.map(debrisOf)));
  const debris = (Math.max(...debrisByPart) + mean(debrisByPart)) / 2;
  const joinsLines = judged.slice(0, 1).some(({ cells, quoted }) =>
    cells.some((cell, at) => !quoted[at] && /\r./.test(cell))
  );
  const isLazy = lazyQuotes === "inner" || lazyQuotes === "leading";
  const unusual = [quote === "'", comment, escape, isLazy, trimLeadingSpace, trimTrailingSpace].filter(Boolean).length;
  const quotedShare = shareOfCells(judged, (row, at) => row.quoted[at]);
  const common = GAINS.quotedShare * Math.sqrt(quotedShare) - COSTS.option * unusual -
    (bad.length ? COSTS.anyBadRow : 0) - (joinsLines ? COSTS.joinedLines : 0);
  if (width < 2 && (header?.width ?? 1) < 2) {
    const isExpected = separator === expected || !guessed("separator");
    return isExpected ? ONE_COLUMN * (evenness - debris) + common : UNFIT;
  }

  const skipped = preamble.length + footer.length;
  let score = evenness + common - COSTS.debris * debris;
  if (skipped) score -= COSTS.skippedLines + COSTS.skippedShare * skipped / (skipped + table.length);
  if (preamble.length && header && !isProvenHeader(header, body)) score -= COSTS.unprovenHeader;
  if (header && body.length > 2 && hasSecondHeader(body)) score -= COSTS.secondHeader;
  score -= COSTS.unevenShare * uneven.length / table.length;
  if (reading.hasRowNames) score -= COSTS.rowNames;
  if (tables.length > 1) score -= COSTS.severalTables;
  if (isRare) score += separator!.length > 1 && isWholePair(reading) ? GAINS.pair : -COSTS.rareSeparator;
  if (separator === "\t") score += expected === "\t" ? GAINS.expectedTab : GAINS.tab;
  score += GAINS.typedShare * shareOfCells(judged, (row, at) => isTyped(row.kinds[at]));
  return score + GAINS.column * Math.min(judged[0]?.filled ?? 0, 20);
}
