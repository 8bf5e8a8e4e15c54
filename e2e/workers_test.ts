// The pool's workers run on Node, and in bundles. Where a bundle has lost them, that shows.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import type { PoolStats } from "../mod.ts";
import { attempt, built, inFolder, orders, ROOT, run, RUNTIMES } from "./support.ts";

const ROWS = 20_000;
const INPUT = orders(ROWS);
const tool = (name: string) => join(ROOT, "node_modules/.bin", name);

interface Report {
  rows: number;
  stats: PoolStats;
}

/** A program that reads `source` on a pool, and hands its report to `tell`. */
function program(entry: string, source: string, tell: string, createWorker: string = "undefined"): string {
  return `import { csv, fileSource, Pool } from ${JSON.stringify(entry)};
    const pool = new Pool({ workers: 2, chunkSize: 20000, createWorker: ${createWorker} });
    csv.read(${source}, { header: true, pool }).readAll().then((rows) => {
      pool.close();
      ${tell}(JSON.stringify({ rows: rows.length, stats: pool.stats }));
    });`;
}

function assertWorkersRan({ rows, stats }: Report): void {
  assert.equal(rows, ROWS);
  assert.ok(stats.ranged > 10 && !stats.fallback, JSON.stringify(stats));
}

/** Converts in.csv on two threads, and checks the output against that of one. */
function convertOnThreads(folder: string, [command, ...args]: string[]): { stats: PoolStats; notes: string } {
  const flags = ["--workers", "2", "--chunk-size", "20000", "--stats"];
  const { status, stderr } = attempt(folder, command, ...args, "convert", "in.csv", "two.jsonl", ...flags);
  assert.equal(status, 0, stderr);
  run(folder, command, ...args, "convert", "in.csv", "one.jsonl", "--workers", "1");
  assert.ok(readFileSync(join(folder, "one.jsonl")).equals(readFileSync(join(folder, "two.jsonl"))));
  return { stats: JSON.parse(stderr.split("\n").find((line) => line.startsWith("{"))!).pool, notes: stderr };
}

/** Long enough that a worker has started before the calling thread is through. */
const LONG_INPUT = orders(500_000);

test("Node has workers, in the library and the command line", () => {
  const main = program(pathToFileURL(built("mod.js")).href, 'fileSource("short.csv")', "console.log");
  return inFolder({ "short.csv": INPUT, "in.csv": LONG_INPUT, "main.mjs": main }, (folder) => {
    assertWorkersRan(JSON.parse(run(folder, "node", "main.mjs")));
    const { stats } = convertOnThreads(folder, RUNTIMES.Node);
    assert.ok(stats.ranged > 0 && stats.written > 0, JSON.stringify(stats));
  });
});

test("a bundle without the worker says so, and does not start the application's own", () => {
  const files = {
    "in.csv": INPUT,
    "out/worker.js": 'Deno.writeTextFileSync("mistake", "");',
    "bare.js": program(built("mod.js"), 'fileSource("in.csv")', "console.log"),
    "told.js": program(
      built("mod.js"),
      'fileSource("in.csv")',
      "console.log",
      '() => new Worker(new URL("./pool.js", import.meta.url), { type: "module" })',
    ),
  };
  return inFolder(files, (folder) => {
    const entries = ["bare=bare.js", "told=told.js", `pool=${built("src/pool/worker.js")}`];
    run(folder, tool("esbuild"), ...entries, "--bundle", "--format=esm", "--outdir=out");
    const bare: Report = JSON.parse(run(folder, "deno", "run", "-RW", "out/bare.js"));
    assert.equal(bare.rows, ROWS);
    assert.match(bare.stats.fallback!, /a worker did not start/);
    assert.equal(existsSync(join(folder, "mistake")), false);
    assertWorkersRan(JSON.parse(run(folder, "deno", "run", "-RW", "out/told.js")));
  });
});

test("bun build --compile has workers if it is given their script, and else a note", () =>
  inFolder({ "in.csv": LONG_INPUT }, (folder) => {
    const compile = (...more: string[]) =>
      run(folder, tool("bun"), "build", "--compile", join(ROOT, "cli.ts"), ...more, "--outfile", "tabwire");
    compile();
    assert.match(convertOnThreads(folder, ["./tabwire"]).notes, /fewer threads, since a worker did not start/);
    compile(join(ROOT, "src/pool/tabwire_worker.ts"), "--entry-naming", "[name].[ext]");
    const { stats } = convertOnThreads(folder, ["./tabwire"]);
    assert.ok(stats.accepted > 0 && !stats.fallback, JSON.stringify(stats));
  }));

/** Opens a folder's index.html in Chromium, and gives the report that the page logs. */
async function reportOfPage(folder: string): Promise<Report> {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const path = join(folder, new URL(url).pathname);
    if (!existsSync(path)) return new Response(null, { status: 404 });
    const type = path.endsWith(".html") ? "text/html" : "text/javascript";
    return new Response(readFileSync(path, "utf8"), { headers: { "content-type": type } });
  });
  const executablePath = run(ROOT, "sh", "-c", "command -v chromium").trim();
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  try {
    const page = await browser.newPage();
    const logged = page.waitForEvent("console", (message) => message.text().startsWith("{"));
    page.on("pageerror", (error) => console.error(error));
    await page.goto(`http://127.0.0.1:${server.addr.port}/index.html`);
    return JSON.parse((await logged).text());
  } finally {
    await browser.close();
    await server.shutdown();
  }
}

const WEBPACK = `require(${JSON.stringify(join(ROOT, "node_modules/webpack"))})(
  { mode: "production", entry: "./main.js", output: { path: process.cwd() + "/out", clean: false } },
  (error, stats) => {
    if (error || stats.hasErrors()) throw error ?? new Error(stats.toString());
  },
);`;

const BUNDLERS = {
  Vite: [tool("vite"), "build", "--outDir", "out"],
  webpack: ["node", "--input-type=commonjs", "--eval", WEBPACK],
};

for (const [name, [command, ...args]] of Object.entries(BUNDLERS)) {
  test(`${name} finds the worker`, () => {
    const html = '<script type="module" src="/main.js"></script>';
    const main = program("@tabwire/tabwire", `new Blob([${JSON.stringify(INPUT)}])`, "console.log");
    const files = {
      "package.json": '{ "type": "module" }',
      "main.js": main,
      "index.html": html,
      "out/index.html": html,
    };
    return inFolder(files, async (folder) => {
      built("mod.js");
      mkdirSync(join(folder, "node_modules/@tabwire"), { recursive: true });
      symlinkSync(ROOT, join(folder, "node_modules/@tabwire/tabwire"));
      run(folder, command, ...args);
      assertWorkersRan(await reportOfPage(join(folder, "out")));
    });
  });
}
