// The comparisons. Each gives results, in which the first figure is ours and the second the one that it is held against.
import { existsSync, rmSync } from "node:fs";
import { DATA_SETS, fileOf, here } from "./data.ts";
import { type Figure, race, raceProcesses, requireSame, runScript, RUNTIMES } from "./measure.ts";
import { CASES } from "./scripts/growth.ts";
import { WORKS } from "./works.ts";

export interface Result {
  section: string;
  work: string;
  runtime: string;
  data: string;
  figures: Figure[];
}

type Found = Pick<Result, "work" | "data" | "figures">;
type Section = (
  runtime: string,
  wanted: (work: string, data: string) => boolean,
) => AsyncIterable<Found> | Iterable<Found>;

const SET_BYTES = 4e6;
const POOL_BYTES = 4e7;
const LARGE_BYTES = 2e8;
const TURNS = 11;
const LARGE_TURNS = 5;

const isPooled = (work: string) => work.includes("pool");
const output = (name: string) => here(`data/out-${name.replace(/\W+/g, "-")}`);
const removeOutput = (name: string) => rmSync(output(name), { force: true });

function races(works: string[], sets: string[], size: number): Section {
  return async function* (runtime, wanted) {
    for (const work of works) {
      for (const data of sets.filter((data) => wanted(work, data))) {
        const path = fileOf(data, size);
        yield {
          work,
          data,
          figures: await race(
            runtime,
            work,
            Object.keys(WORKS[work]),
            path,
            TURNS,
          ),
        };
      }
    }
  };
}

function* largeFiles(
  runtime: string,
  wanted: (work: string, data: string) => boolean,
): Generator<Found> {
  const data = "mixed";
  const path = fileOf(data, LARGE_BYTES);
  const name = "tabwire, 2 threads";
  const ours = (name: string, ...flags: string[]) => ({
    [name]: [
      "scripts/cli.ts",
      "convert",
      path,
      output(name),
      "--to",
      "jsonl",
      ...flags,
    ],
  });
  const duck = (name: string, threads: string) => ({
    [name]: ["scripts/duckdb.ts", path, output(name), threads],
  });
  const known = [
    "--from",
    "csv",
    "--separator",
    ",",
    "--encoding",
    "utf-8",
    "--schema",
    here("mixed.json"),
  ];
  const works: Record<string, Record<string, string[]>> = {
    "convert to JSON Lines, both cores": {
      ...ours(name),
      ...duck("DuckDB, 2 threads", "2"),
    },
    "convert to JSON Lines, one thread": {
      ...ours("tabwire", "--workers", "1"),
      ...duck("DuckDB, 1 thread", "1"),
    },
    "convert, two threads": {
      ...ours(name),
      ...ours("one thread", "--workers", "1"),
      "two processes, a half each": [
        "scripts/halves.ts",
        fileOf(data, LARGE_BYTES / 2),
        output("half"),
        ...RUNTIMES[runtime],
      ],
    },
    "convert, guessing everything": {
      ...ours("guessed", "--workers", "1"),
      ...ours("told", "--workers", "1", ...known),
    },
    "pool.map, two workers": {
      "two workers": ["scripts/map.ts", path, "2"],
      "one thread": ["scripts/map.ts", path, "1"],
    },
  };
  for (
    const [work, scripts] of Object.entries(works).filter(([work]) => wanted(work, data))
  ) {
    const figures = raceProcesses(runtime, scripts, LARGE_TURNS, removeOutput);
    const written = Object.keys(scripts).filter((name) => existsSync(output(name)));
    requireSame(
      work,
      written.map((name) => runScript("Bun", ["scripts/checksum.ts", output(name)]).checksum!),
    );
    written.forEach(removeOutput);
    yield { work, data, figures };
  }
}

function* share(
  runtime: string,
  wanted: (work: string, data: string) => boolean,
): Generator<Found> {
  const work = "the calling thread's share";
  const path = fileOf("mixed", LARGE_BYTES);
  if (!wanted(work, "mixed") || !existsSync("/proc/self/stat")) return;
  yield {
    work,
    data: "mixed",
    figures: raceProcesses(
      runtime,
      { percent: ["scripts/share.ts", path, output("percent")] },
      3,
      removeOutput,
    ),
  };
  removeOutput("percent");
}

function* starting(
  runtime: string,
  wanted: (work: string, data: string) => boolean,
): Generator<Found> {
  const imports = (modules: Record<string, string>) =>
    Object.fromEntries(
      Object.entries(modules).map((
        [name, url],
      ) => [name, ["scripts/import.ts", url]]),
    );
  const small = fileOf("mixed", 2000);
  const url = (path: string) => new URL(path, import.meta.url).href;
  const works = {
    "Importing the module": imports({
      "tabwire/csv": url("../csv.ts"),
      "uDSV": "udsv",
      "tabwire": url("../mod.ts"),
      "Papa Parse": "papaparse",
    }),
    "Converting 2 KB, whole process": {
      "tabwire": [
        "scripts/cli.ts",
        "convert",
        small,
        output("small"),
        "--to",
        "jsonl",
      ],
      "DuckDB": ["scripts/duckdb.ts", small, output("small"), "2"],
      "tabwire --version": ["scripts/cli.ts", "--version"],
    },
  };
  for (const [work, scripts] of Object.entries(works)) {
    if (wanted(work, "")) {
      yield { work, data: "", figures: raceProcesses(runtime, scripts, TURNS) };
    }
  }
  removeOutput("small");
}

function* growth(
  runtime: string,
  wanted: (work: string, data: string) => boolean,
): Generator<Found> {
  for (const work of Object.keys(CASES).filter((work) => wanted(work, ""))) {
    const figures = [["a tenth", "1"], ["whole", "10"]].map((
      [contender, scale],
    ) => ({
      contender,
      spread: 0,
      ...runScript(runtime, ["scripts/growth.ts", work, scale]),
    }));
    yield { work, data: "", figures };
  }
}

export const SECTIONS: Record<string, Section> = {
  parsing: races(
    Object.keys(WORKS).filter((work) => !isPooled(work)),
    DATA_SETS,
    SET_BYTES,
  ),
  small: races(
    ["CSV to string rows, whole text", "CSV to typed objects, whole text"],
    ["mixed"],
    2000,
  ),
  large: largeFiles,
  pool: races(Object.keys(WORKS).filter(isPooled), [
    "mixed",
    "numbers",
    "quoted",
  ], POOL_BYTES),
  share,
  starting,
  growth,
};
