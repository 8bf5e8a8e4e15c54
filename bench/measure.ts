import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { here } from "./data.ts";

export const RUNTIMES: Record<string, string[]> = {
  Deno: [
    here("../node_modules/.bin/deno"),
    "run",
    "-A",
    "--no-config",
    "--node-modules-dir=manual",
  ],
  Bun: [here("../node_modules/.bin/bun")],
};

export interface Figure {
  contender: string;
  /** The median time. */
  ms: number;
  /** Half the range of the middle half of the times, as a share of the median. */
  spread: number;
  /** Peak memory in MiB. */
  memory: number;
}

interface Sample {
  ms: number;
  memory: number;
}

function figureOf(contender: string, samples: Sample[]): Figure {
  const times = samples.map(({ ms }) => ms).sort((a, b) => a - b);
  const at = (share: number) => times[Math.round(share * (times.length - 1))];
  return {
    contender,
    ms: at(0.5),
    spread: (at(0.75) - at(0.25)) / 2 / at(0.5),
    memory: Math.max(...samples.map(({ memory }) => memory)),
  };
}

export function requireSame(what: string, checksums: string[]): void {
  if (new Set(checksums).size > 1) {
    throw new Error(
      `${what}: the contenders did different work: ${checksums.join(", ")}`,
    );
  }
}

const WARM_UPS = 4;
/** Time for the last contender's garbage collector and compiler to come to rest. */
const REST_MS = 5;

/** Runs each contender of a work in its own process. They take turns, so that noise hits all alike. */
export async function race(
  runtime: string,
  work: string,
  contenders: string[],
  path: string,
  turns: number,
): Promise<Figure[]> {
  const [program, ...flags] = RUNTIMES[runtime];
  const racers = contenders.map((contender) => {
    const child = spawn(program, [
      ...flags,
      here("contender.ts"),
      work,
      contender,
      path,
    ], {
      stdio: ["pipe", "pipe", "inherit"],
    });
    const lines = createInterface({ input: child.stdout })
      [Symbol.asyncIterator]();
    return {
      child,
      answer: async () => JSON.parse((await lines.next()).value),
      samples: [] as Sample[],
    };
  });
  try {
    requireSame(
      `${work}, ${path}`,
      await Promise.all(
        racers.map(async ({ answer }) => (await answer()).checksum),
      ),
    );
    for (let turn = -WARM_UPS; turn < turns; turn++) {
      for (const { child, answer, samples } of racers) {
        await new Promise((resume) => setTimeout(resume, REST_MS));
        child.stdin.write("\n");
        const sample = await answer();
        if (turn >= 0) samples.push(sample);
      }
    }
  } finally {
    await Promise.all(
      racers.map(({ child }) => child.exitCode === null && (child.stdin.end(), once(child, "exit"))),
    );
  }
  return racers.map(({ samples }, index) => figureOf(contenders[index], samples));
}

/** What a script reports on its last line. */
export interface Report {
  memory: number;
  /** Its own time, where that of the whole process is not the one that counts. */
  ms?: number;
  checksum?: string;
}

export function runScript(runtime: string, words: string[]): Report & Sample {
  const [program, ...flags] = RUNTIMES[runtime];
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, [
    ...flags,
    here(words[0]),
    ...words.slice(1),
  ], {
    encoding: "utf8",
  });
  const ms = performance.now() - start;
  if (status !== 0) throw new Error(`${words.join(" ")}: ${stderr}`);
  return { ms, ...JSON.parse(stdout.trim().split("\n").at(-1)!) };
}

/** Times whole processes, in turns. `before` runs ahead of each, untimed. */
export function raceProcesses(
  runtime: string,
  scripts: Record<string, string[]>,
  turns: number,
  before?: (name: string) => void,
): Figure[] {
  const samples = new Map(
    Object.keys(scripts).map((name) => [name, [] as (Report & Sample)[]]),
  );
  for (let turn = -1; turn < turns; turn++) {
    for (const [name, list] of samples) {
      before?.(name);
      const sample = runScript(runtime, scripts[name]);
      if (turn >= 0) list.push(sample);
    }
  }
  requireSame(
    Object.keys(scripts).join(),
    [...samples.values()].flat().flatMap(({ checksum }) => checksum ?? []),
  );
  return [...samples].map(([name, list]) => figureOf(name, list));
}
