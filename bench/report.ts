// Writes the tables of docs/performance.md, each after its `<!-- name -->` line, and the chart.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { chartOf } from "./chart.ts";
import { DATA_SETS, here } from "./data.ts";
import { type Figure, RUNTIMES } from "./measure.ts";
import type { Result } from "./sections.ts";

const NAMES = Object.keys(RUNTIMES);

const ratioOf = ({ figures }: Result, peer = 1) => figures[peer].ms / figures[0].ms;
const mean = (values: number[]) =>
  Math.exp(
    values.reduce((sum, value) => sum + Math.log(value), 0) / values.length,
  );
const times = (ratio: number) => ratio < 0.995 ? `**${ratio.toFixed(2)}**` : ratio.toFixed(2);
const time = (ms: number) =>
  ms < 1 ? `${(ms * 1000).toFixed(0)} µs` : ms < 1000 ? `${ms.toFixed(0)} ms` : `${(ms / 1000).toFixed(2)} s`;
const shown = ({ ms, spread, memory }: Figure) =>
  `${time(ms)}${spread ? ` ±${Math.round(100 * spread)}%` : ""}${memory ? `, ${Math.round(memory)} MiB` : ""}`;
const unique = <T>(items: T[]) => [...new Set(items)];

function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** Each work's results, for each runtime. */
function grouped(results: Result[]): [string, Result[][]][] {
  return unique(results.map(({ work }) => work)).map((
    work,
  ) => [
    work,
    NAMES.map((name) => results.filter((one) => one.work === work && one.runtime === name)),
  ]);
}

/** Every contender's figure, a runtime a column. */
function listing(results: Result[]): string {
  const rows = grouped(results).flatMap(([work, runs]) =>
    runs[0][0].figures.map((
      { contender },
      index,
    ) => [
      index ? "" : work,
      contender,
      ...runs.map(([one]) => shown(one.figures[index])),
    ])
  );
  return table(["Work", "Contender", ...NAMES], rows);
}

function setting(): string {
  const version = ([program]: string[]) =>
    /\d+\.\d+\.\d+/.exec(
      execFileSync(program, ["--version"], { encoding: "utf8" }),
    )![0];
  const peers = Object.entries(
    JSON.parse(readFileSync(here("package.json"), "utf8")).dependencies,
  ).map((entry) => entry.join(" "));
  return table(["", "Measured with"], [
    ["Machine", `${cpus().length} cores of ${cpus()[0].model.trim()}`],
    [
      "Runtimes",
      NAMES.map((name) => `${name} ${version(RUNTIMES[name])}`).join(", "),
    ],
    ["Peers", peers.join(", ")],
  ]);
}

export function writeReport(results: Result[]): void {
  const of = (...sections: string[]) => results.filter(({ section }) => sections.includes(section));
  const parsing = grouped(of("parsing"));
  const headline = [...parsing, ...grouped(of("large"))];
  const means = headline.map(([work, runs]) => ({
    work,
    peer: runs[0][0].figures[1].contender,
    ratios: runs.map((sets) => mean(sets.map((one) => ratioOf(one)))),
  }));
  const tables: Record<string, string> = {
    setting: setting(),
    ratios: table(
      ["Work", "Against", ...NAMES],
      means.map(({ work, peer, ratios }) => [work, peer, ...ratios.map(times)]),
    ),
    sets: table(
      ["Work", "Runtime", ...DATA_SETS],
      parsing.flatMap(([work, runs]) =>
        runs.map((
          sets,
          index,
        ) => [
          index ? "" : work,
          NAMES[index],
          ...sets.map((one) => times(ratioOf(one))),
        ])
      ),
    ),
    others: table(
      ["Peer", "Runtime", ...DATA_SETS],
      parsing[0][1][0][0].figures.slice(2).flatMap(({ contender }, peer) =>
        parsing[0][1].map((sets, index) => [
          index ? "" : contender,
          NAMES[index],
          ...sets.map((one) => times(ratioOf(one, peer + 2))),
        ])
      ),
    ),
    mixed: listing(of("parsing").filter(({ data }) => data === "mixed")),
    large: listing(of("large")),
    pool: table(
      ["Work", "Data", ...NAMES],
      grouped(of("pool")).flatMap(([work, runs]) =>
        runs[0].map((
          { data },
          index,
        ) => [
          index ? "" : work,
          data,
          ...runs.map((sets) => times(ratioOf(sets[index]))),
        ])
      ),
    ),
    share: table(
      ["", ...NAMES],
      grouped(of("share")).map((
        [work, runs],
      ) => [
        work,
        ...runs.map(([{ figures }]) => `${Math.round(figures[0].ms)}%`),
      ]),
    ),
    small: listing(of("small", "starting")),
    growth: listing(of("growth")),
  };
  const path = here("../docs/performance.md");
  writeFileSync(
    path,
    readFileSync(path, "utf8").replace(
      /<!-- (\w+) -->\n\n(?:\|.*\n)*/g,
      (_, name) => `<!-- ${name} -->\n\n${tables[name]}\n`,
    ),
  );
  execFileSync(RUNTIMES.Deno[0], ["fmt", "--quiet", path]);
  const againstPeers = means.filter(({ peer }) => !["one thread", "told"].includes(peer));
  writeFileSync(
    here("../docs/performance.svg"),
    chartOf(
      againstPeers.map(({ work, peer, ratios }) => ({
        label: `${work} (${peer.replace(/,.*/, "")})`,
        ratios,
      })),
      NAMES,
    ),
  );
}
