// Every race. The sizes and turns are chosen so that all of them take about ten minutes on two cores.
import { extname } from "node:path";
import { ACCOUNT_BYTES, ACCOUNT_NAMES } from "./accounts.ts";
import { DATA_SETS } from "./data_sets.ts";
import * as inputs from "./inputs.ts";
import { here } from "./paths.ts";
import type { Contender, Race } from "./race.ts";

const MB = 1e6;
const CALL_TURNS = 7;
const PROCESS_TURNS = 5;
const LONG_PROCESS_TURNS = 3;

/** Turns a size in bytes, or a count, into the one to use. */
type Scale = (full: number) => number;

const outputOf = (name: string, extension: string) => here(`data/out-${name.replace(/\W+/g, "-")}${extension}`);

function converting(name: string, input: string, extension: string, threads: number, ...flags: string[]): Contender {
  const output = outputOf(name, extension);
  const command = ["cli.ts", "convert", input, output, "--workers", `${threads}`, "--quiet", ...flags];
  return { name, side: "ours", commands: [command], outputs: [output] };
}

/** A script that takes an input and an output. */
function scripted(name: string, side: Contender["side"], script: string, input: string, extension: string): Contender {
  const output = outputOf(name, extension);
  return { name, side, commands: [[script, input, output]], outputs: [output] };
}

/** Processes that share nothing. No pool can gain more from the second core than they do. */
function twoProcesses(halves: Contender[]): Contender {
  return {
    name: "two processes",
    side: "reference",
    commands: halves.flatMap(({ commands }) => commands),
    outputs: halves.flatMap(({ outputs }) => outputs ?? []),
  };
}

/** The library against other libraries. What each contender does is in works.ts. */
function libraryRaces(scale: Scale): Race[] {
  function race(work: string, title: string, peers: string[], set: string, size: number, turnBytes: number): Race {
    const contender = (name: string, side: Contender["side"]): Contender => ({
      name,
      side,
      commands: [["calls.ts", work, name, inputs.csvFile(set, size), `${scale(turnBytes)}`]],
    });
    const contenders = () => [contender("tabwire", "ours"), ...peers.map((name) => contender(name, "peer"))];
    return { work, data: set, title, timing: "calls", turns: CALL_TURNS, contenders };
  }
  const onSets = (work: string, title: string, peers: string[], sets = DATA_SETS) =>
    sets.map((set) => race(work, title, peers, set, scale(4 * MB), 8 * MB));
  const onSmall = (work: string, title: string, peers: string[]) => race(work, title, peers, "mixed", 2000, 6 * MB);

  const stringParsers = ["uDSV", "Papa Parse", "d3-dsv"];
  const fewSets = ["mixed", "numbers", "quoted"];
  return [
    ...onSets("strings-stream", "Stream to string rows", ["uDSV"]),
    ...onSets("strings-whole", "Whole text to string rows", stringParsers),
    ...onSets("objects-whole", "Whole text to typed objects", ["uDSV"]),
    ...onSets("objects-stream", "Stream to typed objects", ["uDSV"]),
    ...onSets("objects-after-others", "Typed objects, after twenty other schemas", ["uDSV"], fewSets),
    ...onSets("columns", "Typed columns", ["uDSV"]),
    ...onSets("csv-write", "Writing CSV", ["d3-dsv"]),
    ...onSets("tdb", "Tdb to typed objects", ["uDSV"]),
    ...onSets("fixed-read", "Reading fixed-width", ["@evologi/fixed-width"]),
    ...onSets("fixed-write", "Writing fixed-width", ["@evologi/fixed-width"], ["mixed"]),
    onSmall("objects-small", "2 KB to typed objects", ["uDSV"]),
    { ...onSmall("strings-whole", "2 KB to string rows", stringParsers), work: "strings-small" },
  ];
}

/** Large files of the mixed data set, on one thread and on two. */
function threadRaces(scale: Scale, megabytes: number, turns: number): Race[] {
  const size = scale(megabytes * MB);
  const shared = { data: `${megabytes}MB`, timing: "processes", turns } as const;
  const whole = () => inputs.csvFile("mixed", size);
  const mapping = (name: string, input: string, workers: number): Contender => ({
    name,
    side: "ours",
    commands: [["map.ts", input, `${workers}`]],
  });

  function converters(): Contender[] {
    const halves = inputs.mixedHalves(size).map((half, index) => converting(`half ${index}`, half, ".jsonl", 1));
    const polars = scripted("Polars", "peer", "polars_convert.py", whole(), ".jsonl");
    const coordinating = scripted("two workers and a caller", "reference", "share.ts", whole(), ".jsonl");
    return [
      converting("two threads", whole(), ".jsonl", 2),
      converting("one thread", whole(), ".jsonl", 1),
      twoProcesses(halves),
      megabytes === 200 ? polars : coordinating,
    ];
  }

  function mappers(): Contender[] {
    const halves = inputs.mixedHalves(size).map((half) => mapping("half", half, 1));
    return [mapping("two threads", whole(), 2), mapping("one thread", whole(), 1), twoProcesses(halves)];
  }

  return [
    { ...shared, work: "jsonl", title: `${megabytes} MB of CSV to JSON Lines`, contenders: converters },
    { ...shared, work: "map", title: `\`pool.map\` on ${megabytes} MB`, contenders: mappers },
  ];
}

function parquetRace(scale: Scale): Race {
  return {
    work: "parquet",
    data: "200MB",
    title: "200 MB of CSV to Parquet",
    timing: "processes",
    turns: LONG_PROCESS_TURNS,
    needs: "parquet.ts",
    contenders() {
      const input = inputs.csvFile("mixed", scale(200 * MB));
      return [
        converting("two threads", input, ".parquet", 2),
        scripted("Polars", "peer", "polars_convert.py", input, ".parquet"),
        scripted("DuckDB", "peer", "duckdb.ts", input, ".parquet"),
      ];
    },
  };
}

function decimalRace(scale: Scale): Race {
  return {
    work: "decimal",
    data: "40MB",
    title: "40 MB of amounts to JSON Lines",
    timing: "processes",
    turns: PROCESS_TURNS,
    needs: "src/types/decimal.ts",
    contenders() {
      const input = inputs.csvFile("amounts", scale(40 * MB));
      return ["decimal", "real"].map((type) => converting(type, input, ".jsonl", 1, "--type", `amount=${type}`));
    },
  };
}

function mainframeRace(scale: Scale): Race {
  const size = scale(200 * MB);
  return {
    work: "mainframe",
    data: "200MB",
    title: "200 MB of mainframe records to JSON Lines",
    timing: "processes",
    turns: LONG_PROCESS_TURNS,
    needs: "copybook.ts",
    cells: Math.ceil(size / ACCOUNT_BYTES) * ACCOUNT_NAMES.length,
    contenders() {
      const { extract, csv } = inputs.accountFiles(size);
      const layout = ["--copybook", here("accounts.cpy"), "--encoding", "cp037"];
      return [
        converting("two threads", extract, ".jsonl", 2, ...layout),
        converting("one thread", extract, ".jsonl", 1, ...layout),
        { ...converting("as CSV, one thread", csv, ".jsonl", 1), side: "reference" },
      ];
    },
  };
}

/** Inputs that could cost far more than their size. What matters here is too large to need more than one turn. */
function shapeRaces(scale: Scale): Race[] {
  const once = { timing: "processes", turns: 1 } as const;

  function race(work: string, count: number, what: string, shapeOf: (count: number) => inputs.Shape): Race {
    const shape = () => shapeOf(scale(count));
    return {
      ...once,
      work,
      data: `${count}`,
      title: `${count.toLocaleString("en")} ${what}`,
      expected: () => shape().expected,
      contenders: () => [converting("tabwire", shape().input, extname(shape().expected), 1)],
    };
  }

  return [
    race("keys", 1000, "JSON keys to CSV", inputs.manyKeys),
    race("keys", 4000, "JSON keys to CSV", inputs.manyKeys),
    race("tagged-tables", 1000, "tables of tagged JSON Lines to Tdb", inputs.manyTaggedTables),
    race("tagged-tables", 10_000, "tables of tagged JSON Lines to Tdb", inputs.manyTaggedTables),
    race("tdb-tables", 50_000, "Tdb tables to Tdb", inputs.manyTables),
    race("many-columns", 90_000, "columns of CSV to Tdb", inputs.manyColumns),
    {
      ...once,
      work: "bad-records",
      data: "1000000",
      title: "A million bad records under `onError`",
      contenders: () => [{ name: "tabwire", side: "ours", commands: [["bad_records.ts", `${scale(1e6)}`]] }],
    },
  ];
}

const IMPORT_RACE: Race = {
  work: "import",
  data: "csv",
  title: "Importing the CSV parser",
  timing: "processes",
  turns: PROCESS_TURNS,
  contenders: () => [
    { name: "tabwire", side: "ours", commands: [["import.ts", "csv.ts"]] },
    { name: "uDSV", side: "peer", commands: [["import.ts", "udsv"]] },
    { name: "Papa Parse", side: "peer", commands: [["import.ts", "papaparse"]] },
    { name: "d3-dsv", side: "peer", commands: [["import.ts", "d3-dsv"]] },
  ],
};

function racesAt(scale: Scale): Race[] {
  return [
    ...libraryRaces(scale),
    IMPORT_RACE,
    ...threadRaces(scale, 200, PROCESS_TURNS),
    ...threadRaces(scale, 600, LONG_PROCESS_TURNS),
    parquetRace(scale),
    decimalRace(scale),
    mainframeRace(scale),
    ...shapeRaces(scale),
  ];
}

export const RACES = racesAt((full) => full);

/** The same races in the same order, with one turn on a fiftieth of the input, which is still enough for a pool. */
export const SMOKE_RACES = racesAt((full) => full / 50).map((race) => ({ ...race, turns: 1 }));
