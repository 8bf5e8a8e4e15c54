// Writes docs/performance.md and its chart, from page.md and the stored results of a whole run.
// With --smoke it takes those of a smoke run, and writes into data/.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import process from "node:process";
import { type Bar, BARS, standingOf } from "./bars.ts";
import { chartOf } from "./chart.ts";
import manifest from "./package.json" with { type: "json" };
import { here } from "./paths.ts";
import { polarsPython, RUNTIMES } from "./programs.ts";
import { nameOf, type Result } from "./race.ts";
import { RACES } from "./races.ts";
import { againstFastestPeer, peersOf, shareOf } from "./ratios.ts";
import { loadResults } from "./store.ts";
import { barText, figureText, standingText } from "./wording.ts";

const RUNTIME_NAMES = Object.keys(RUNTIMES);
const DENO = RUNTIMES.Deno[0];
/** The other packages are there for the test of docs/migrating.md. */
const RACED_PACKAGES = ["udsv", "papaparse", "d3-dsv", "@evologi/fixed-width", "@duckdb/node-api"] as const;
const LARGE_RACES = ["jsonl/200MB", "jsonl/600MB", "map/600MB", "parquet/200MB", "mainframe/200MB"];

const outputOf = (program: string, ...args: string[]) =>
  execFileSync(program, args, { cwd: here(".."), encoding: "utf8" }).trimEnd();

/** A row that has the same first cell as the one above leaves it blank. */
function table(head: string[], rows: string[][]): string {
  const body = rows.map(([first, ...rest], index) => [first === rows[index - 1]?.[0] ? "" : first, ...rest]);
  return [head, head.map(() => "---"), ...body].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function setting(results: Result[]): string {
  const versionOf = (name: string) => /\d+\.\d+\.\d+/.exec(outputOf(RUNTIMES[name][0], "--version"))![0];
  const runtimes = RUNTIME_NAMES.map((name) => `${name} ${versionOf(name)}`).join(" and ");
  const polars = outputOf(polarsPython(), "-c", "import polars; print(polars.__version__)");
  const packages = RACED_PACKAGES.map((name) => `${name} ${manifest.dependencies[name]}`).join(", ");
  const firstStart = results.map(({ runStart }) => runStart).sort()[0];
  const repeated = new Set(results.filter(({ runStart }) => runStart !== firstStart).map(({ title }) => title));
  const sentences = [
    `One run on ${cpus().length} cores of ${cpus()[0].model.trim()}, under ${runtimes}.`,
    `The peers are Polars ${polars}, ${packages}.`,
  ];
  if (repeated.size > 0) {
    sentences.push(`These were run later: ${[...repeated].join("; ")}.`);
  }
  return sentences.join(" ");
}

function barsTable(results: Result[]): string {
  function cell(bar: Bar, runtime: string): string {
    const standing = standingOf(bar, runtime, results);
    if (!standing) return "not measured";
    return standing.isMet ? standingText(bar, standing) : `**${standingText(bar, standing)}**`;
  }
  const rows = BARS.map((bar) => [
    bar.title ?? RACES.find(({ work, data }) => work === bar.work && data === (bar.data ?? data))!.title,
    bar.measure,
    barText(bar),
    ...RUNTIME_NAMES.map((runtime) => cell(bar, runtime)),
  ]);
  return table(["Work", "Against, or measure", "Bar", ...RUNTIME_NAMES], rows);
}

/** How far the fastest peer is ahead. The data set and the peer are named where the work has several. */
function lossText(result: Result, hasSets: boolean): string {
  const peers = peersOf(result).toSorted((a, b) => a.ms - b.ms);
  // Rounded down, so that no loss shows as 1.00.
  const ratio = (Math.floor(againstFastestPeer(result) * 100) / 100).toFixed(2);
  const words = [hasSets ? result.data : "", ratio, peers.length > 1 ? `(${peers[0].contender})` : ""];
  return words.join(" ").trim();
}

function losses(results: Result[]): string {
  const items = [];
  for (const title of new Set(results.map(({ title }) => title))) {
    const races = results.filter((result) => result.title === title);
    const lost = races.filter((result) => againstFastestPeer(result) < 1);
    if (lost.length === 0) continue;
    const hasSets = races.length > RUNTIME_NAMES.length;
    const peers = peersOf(races[0]);
    const sentences = [peers.length > 1 ? `${title}.` : `${title}, against ${peers[0].contender}.`];
    for (const name of RUNTIME_NAMES) {
      const cases = lost.filter(({ runtime }) => runtime === name).map((result) => lossText(result, hasSets));
      if (cases.length > 0) sentences.push(`${name}: ${cases.join(", ")}.`);
    }
    items.push(`- ${sentences.join(" ")}`);
  }
  return items.join("\n") || "There was none.";
}

function largeTable(stored: Record<string, Result>): string {
  const races = RACES.filter(({ work, data }) => LARGE_RACES.includes(`${work}/${data}`));
  const rows = races.flatMap((race) => {
    const results = RUNTIME_NAMES.map((runtime) => stored[nameOf(runtime, race)]);
    return results[0].figures.map(({ contender, outputBytes }, index) => [
      race.title,
      race.work === "parquet" ? `${contender}: ${(outputBytes! / 1e6).toFixed(1)} MB` : contender,
      ...results.map((result) => figureText(result, result.figures[index])),
    ]);
  });
  return table(["Work", "Contender", ...RUNTIME_NAMES], rows);
}

/** Amdahl's law, with the calling thread's work as the part that cannot be shared. */
function scaling(results: Result[]): string {
  const shares = results.filter(({ data }) => data === "600MB").flatMap((result) => shareOf(result) ?? []);
  if (shares.length === 0) {
    return "The calling thread's share of the work can only be measured on Linux.";
  }
  const share = Math.max(...shares);
  const gainOf = (workers: number) => (1 / (share + (1 - share) / workers)).toFixed(1);
  const percent = (100 * share).toFixed(1);
  return [
    `The calling thread's work cannot be shared. It took up to ${percent}% of the processor time.`,
    `By Amdahl's law, 4 workers could then reach ${gainOf(4)} times the speed of one, and 8 workers ${
      gainOf(8)
    } times.`,
    "That is an estimate: more than two workers have not been measured, and memory or the disk may limit them first.",
  ].join(" ");
}

/** The lines of the size check that have a budget. It fails over one, and the page then shows by how much. */
function sizes(): string {
  const { stdout, stderr } = spawnSync(DENO, ["run", "-A", "scripts/size.ts"], { cwd: here(".."), encoding: "utf8" });
  const [head, ...lines] = stdout.split("\n");
  const budgeted = lines.filter((line) => line.match(/ KB/g)?.length === 3);
  if (budgeted.length === 0) throw new Error(`scripts/size.ts printed no budget\n${stderr}`);
  return ["```text", head, ...budgeted, "```"].join("\n");
}

function chart(results: Result[]): string {
  const rows = BARS.filter(({ isCharted }) => isCharted).map((bar) => {
    const standings = RUNTIME_NAMES.map((runtime) => standingOf(bar, runtime, results)!);
    const peer = bar.measure.replace(/,.*| of .*/, "");
    return { label: `${standings[0].title} (${peer})`, ratios: standings.map(({ figure }) => figure) };
  });
  return chartOf(rows, RUNTIME_NAMES);
}

const isSmoke = process.argv.includes("--smoke");
const stored = loadResults(isSmoke);
const names = RACES.flatMap((race) => RUNTIME_NAMES.map((runtime) => nameOf(runtime, race)));
const missing = names.filter((name) => !stored[name]);
if (missing.length > 0) {
  console.error(`There is no result for ${missing.join(", ")}. Add them with run.ts --only PATTERN --keep.`);
  process.exit(1);
}

const results = names.map((name) => stored[name]);
const parts: Record<string, string> = {
  setting: setting(results),
  bars: barsTable(results),
  losses: losses(results),
  large: largeTable(stored),
  scaling: scaling(results),
  sizes: sizes(),
};
const page = readFileSync(here("page.md"), "utf8").replace(/\{\{(\w+)\}\}/g, (_, name) => parts[name]);
const folder = isSmoke ? "data" : "../docs";
const formatted = execFileSync(DENO, ["fmt", "--ext", "md", "-"], { cwd: here(".."), input: page });
writeFileSync(here(`${folder}/performance.md`), formatted);
writeFileSync(here(`${folder}/performance.svg`), chart(results));
