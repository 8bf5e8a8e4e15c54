import { BOOLEAN, CHARACTER, oneOf, type Rules, wholeNumber } from "../base/options.ts";

const POSITION = 1 << 28;

/** Where a field lies in a fixed-width record. */
export interface Placement {
  /** The first position, from 0. The default is the end of the field before. */
  start?: number;
  /** The position after the last. The last field may leave it open. */
  end?: number;
  /** Instead of `end`. */
  width?: number;
  /** The default is right for numbers and zero padding, else left. */
  align?: "left" | "right";
  /** The character that fills the field. */
  pad?: string;
  /** With false, reading keeps the padding. */
  trim?: boolean;
}

/** The options of every type that say where and how its field lies. */
export const PLACEMENT_RULES: Rules = {
  start: wholeNumber(0, POSITION),
  end: wholeNumber(1, POSITION),
  width: wholeNumber(1, POSITION),
  align: oneOf("left", "right"),
  pad: CHARACTER,
  trim: BOOLEAN,
};

export function isPlaced({ start, end, width }: Placement): boolean {
  return (start ?? end ?? width) !== undefined;
}

/** Throws a `TypeError` if the options contradict each other. */
export function checkPlacement({ start, end, width }: Placement): void {
  if (end !== undefined && end <= (start ?? 0)) throw new TypeError('"end" must lie after "start"');
  if (end !== undefined && width !== undefined && width !== end - (start ?? NaN)) {
    throw new TypeError('takes "end" or "width", not both');
  }
}
