// Runs each row of docs/migrating.md. It needs the peers: `npm ci --prefix bench`.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { CSV_PARSE } from "./migrating/csv_parse.ts";
import { CSV_STRINGIFY } from "./migrating/csv_stringify.ts";
import { D3_DSV } from "./migrating/d3_dsv.ts";
import { PAPA_PARSE } from "./migrating/papa_parse.ts";
import { STD_CSV } from "./migrating/std_csv.ts";
import type { Checks } from "./migrating/support.ts";
import { ROOT } from "./support.ts";

const SECTIONS: Record<string, Checks> = {
  "Papa Parse": PAPA_PARSE,
  "csv-parse": CSV_PARSE,
  "csv-stringify": CSV_STRINGIFY,
  "d3-dsv": D3_DSV,
  "`@std/csv`": STD_CSV,
};

const page = readFileSync(join(ROOT, "docs/migrating.md"), "utf8");

function rowsUnder(heading: string): { there: string; here: string }[] {
  const section = page.split("\n## ").find((text) => text.startsWith(`${heading}\n`)) ?? "";
  const rows = [...section.matchAll(/^\| (.*?) +\| (.*?) +\|$/gm)].map(([, there, here]) => ({ there, here }));
  return rows.slice(2);
}

/** The words of a cell's code spans. */
function namesIn(cell: string): string[] {
  const spans = cell.match(/`[^`]*`/g) ?? [];
  return spans.flatMap((span) => span.match(/\w+/g) ?? []);
}

for (const [heading, checks] of Object.entries(SECTIONS)) {
  const rows = rowsUnder(heading);

  test(`${heading}: each row has a check, and each check a row`, () => {
    assert.deepEqual(
      rows.map(({ there }) => there),
      Object.keys(checks),
    );
  });

  for (const { there, here } of rows) {
    test(`${heading}: ${there}`, async () => {
      const check = checks[there];
      const unused = namesIn(here).filter((name) => !check.toString().includes(name));
      assert.deepEqual(unused, [], "the check must use what the page recommends");
      await check();
    });
  }
}
