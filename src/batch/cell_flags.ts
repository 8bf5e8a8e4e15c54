// The bits of a cell's entry in `flags`.

/** The cell was in quotes, so it is text even if it is empty. */
export const QUOTED = 1;
/** The cell has escapes. In a finished batch it points to an unescaped copy. */
export const ESCAPED = 2;
/** The format has a null of its own, and the cell is that. It is empty. */
export const NULL = 4;
/** The cell is not written as its declared type is. It spans the whole token. */
export const MISFIT = 8;
/** For a cell with no other flag: its entry in `origins` is set, because its field starts before its text. */
export const PLACED = 16;
/** The cell is a JSON object or array, as its text. It also counts as quoted. */
export const NESTED = 32;
