import { writeSync } from "node:fs";
import process from "node:process";
import { isatty } from "node:tty";
import { encode } from "../core/utf8.ts";
import { flagsOnly, printable } from "../core/wording.ts";
import { codeOf } from "./failure.ts";

export const STDOUT = 1;
export const STDERR = 2;

const STYLES = { bold: 1, dim: 2, red: 31, yellow: 33 };

export function isTerminal(stream: number): boolean {
  return isatty(stream);
}

export function columnsOf(stream: number): number {
  return isTerminal(stream) ? (stream === STDOUT ? process.stdout : process.stderr).columns || 80 : Infinity;
}

export function styled(stream: number, style: keyof typeof STYLES, text: string): string {
  return isTerminal(stream) && !process.env.NO_COLOR ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

/** Writes all of `bytes`, waiting where a pipe is full and does not block. */
export function writeAll(stream: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) {
    try {
      at += writeSync(stream, bytes, at, bytes.length - at);
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

export function print(text: string): void {
  writeAll(STDOUT, encode(text));
}

let hasStatus = false;

/** Replaces the line at the bottom of the terminal. Any other message clears it. */
export function setStatus(text: string): void {
  if (text || hasStatus) writeAll(STDERR, encode(`\r${text}\x1b[K`));
  hasStatus = text !== "";
}

/** Writes lines that are safe already to standard error. */
export function tell(...lines: string[]): void {
  setStatus("");
  writeAll(STDERR, encode(`${lines.join("\n")}\n`));
}

export function tellNote(text: string): void {
  tell(`${styled(STDERR, "yellow", "note:")} ${printable(flagsOnly(text))}`);
}

export function tellError(text: string): void {
  tell(styled(STDERR, "red", printable(text)));
}
