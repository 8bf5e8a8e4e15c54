import type { Figure, Result } from "./race.ts";

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export const peersOf = ({ figures }: Result): Figure[] => figures.filter(({ side }) => side === "peer");

/** Our first contender's speed as a multiple of the fastest peer's. */
export function againstFastestPeer(result: Result): number {
  return Math.min(...peersOf(result).map(({ ms }) => ms)) / result.figures[0].ms;
}

/** The calling thread's part of the processor time, from the contender that measures it. */
export function shareOf({ figures }: Result): number | undefined {
  return figures.find(({ share }) => share !== undefined)?.share;
}
