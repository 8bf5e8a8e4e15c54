// The states of a decoded cell.

/** A quick reader left the cell to `parse`. */
export const UNREAD = 0;
/** The value is the cell's text, or is in `numbers` and the cell is in canonical spelling but for trailing zeros. */
export const PLAIN = 1;
/** The value is in `numbers`. */
export const NUMBER = 2;
/** The value is in `objects`. */
export const OBJECT = 3;
export const IS_NULL = 4;
export const IS_DEFAULT = 5;
