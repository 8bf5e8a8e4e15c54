import assert from "node:assert/strict";
import { createRequire } from "node:module";

/** A check for each row of a table, under the text of the row's first cell. */
export type Checks = Record<string, () => unknown>;

/** Loads one of the benchmark's packages. */
export const peer = createRequire(new URL("../../bench/package.json", import.meta.url));

export const same = (ours: unknown, theirs: unknown): void => assert.deepEqual(ours, theirs);

export const PLAIN = 'id,name\n1,"Nut, small"\n2,"The ""big"" bolt"\n';
export const PARTS = [
  { id: "1", name: "Nut, small" },
  { id: "2", name: 'The "big" bolt' },
];
export const RAGGED = "a,b\n1\n2,3,4";
export const BARE_QUOTE = 'size,count\n3" pipe,2';
export const INNER_CRLF = '"two\r\nlines",x';
export const NOON = new Date("2031-01-31T12:30:00Z");
