// deno task bench [--only PATTERN] [--report]
// Each result is named "section/runtime/work/data". With --report, docs/performance.md gets the latest of each.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { parseArgs } from "node:util";
import { here } from "./data.ts";
import { RUNTIMES } from "./measure.ts";
import { type Result, SECTIONS } from "./sections.ts";

const { values: { only = "", report } } = parseArgs({
  args: process.argv.slice(2),
  options: { only: { type: "string" }, report: { type: "boolean" } },
});
const pattern = new RegExp(only, "i");
const store = here("data/results.json");
const results: Record<string, Result> = only && existsSync(store) ? JSON.parse(readFileSync(store, "utf8")) : {};
mkdirSync(here("data"), { recursive: true });

for (const [section, measure] of Object.entries(SECTIONS)) {
  for (const runtime of Object.keys(RUNTIMES)) {
    const nameOf = (work: string, data: string) => [section, runtime, work, data].join("/");
    for await (
      const { work, data, figures } of measure(
        runtime,
        (work, data) => pattern.test(nameOf(work, data)),
      )
    ) {
      results[nameOf(work, data)] = { section, work, runtime, data, figures };
      writeFileSync(store, JSON.stringify(results));
      const shown = figures.map(({ contender, ms, spread, memory }) =>
        `${contender} ${ms.toPrecision(ms < 1000 ? 3 : 5)} ms ±${Math.round(100 * spread)}% ${Math.round(memory)} MiB`
      );
      console.log(
        `${figures[1] ? `${(figures[1].ms / figures[0].ms).toFixed(2)}x` : "     "} ${nameOf(work, data)}: ${
          shown.join("; ")
        }`,
      );
    }
  }
}
if (report) (await import("./report.ts")).writeReport(Object.values(results));
