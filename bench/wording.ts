// How figures are written, on the terminal and on the page.
import type { Bar, Standing } from "./bars.ts";
import type { Figure, Result } from "./race.ts";

export function time(ms: number): string {
  if (ms < 1) return `${(ms * 1000).toFixed(0)} µs`;
  if (ms < 100) return `${ms.toFixed(1)} ms`;
  return `${(ms / 1000).toFixed(2)} s`;
}

export function figureText({ timing, turns, cells }: Result, figure: Figure): string {
  const { ms, spread, cpuMs, memory } = figure;
  const wall = turns > 1 ? `${time(ms)} ±${Math.round(100 * spread)}%` : time(ms);
  // A calling process's memory and processor time include making its input.
  if (timing === "calls") return wall;
  const parts = [wall, `CPU ${(cpuMs / 1000).toFixed(2)} s`, `${Math.round(memory)} MiB`];
  if (cells) parts.push(`${(cells / ms / 1000).toFixed(1)} M cells/s`);
  return parts.join(", ");
}

const UNITS: Record<Bar["unit"], { decimals: number; suffix: string }> = {
  "times": { decimals: 2, suffix: "×" },
  "MiB": { decimals: 0, suffix: " MiB" },
  "%": { decimals: 1, suffix: "%" },
  "s": { decimals: 2, suffix: " s" },
};

export function barText({ least, most, unit }: Bar): string {
  if (least !== undefined) return `≥ ${least}${UNITS[unit].suffix}`;
  if (most !== undefined) return `≤ ${most}${UNITS[unit].suffix}`;
  return "none";
}

export function standingText({ unit }: Bar, { figure, easedTo }: Standing): string {
  const { decimals, suffix } = UNITS[unit];
  const text = figure.toFixed(decimals) + suffix;
  return easedTo === undefined ? text : `${text} (bar ${easedTo.toFixed(decimals)}${suffix})`;
}
