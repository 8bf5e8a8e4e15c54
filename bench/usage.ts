// How a contender's process tells the harness what it used. The files in /proc are Linux's, and cover all threads.
import { existsSync, readFileSync } from "node:fs";
import process from "node:process";

export interface Usage {
  /** Peak memory in MiB. */
  memory: number;
  /** The processor time of all threads. */
  cpuMs: number;
  /** The time that counts, where that is not the whole process's. */
  ms?: number;
  /** The calling thread's part of the processor time, from 0 to 1. */
  share?: number;
  /** Sums over the input, which show what work was done. Those of two halves add up to those of the whole. */
  totals?: Record<string, number>;
}

const MS_PER_TICK = 10;
const hasProc = existsSync("/proc/self/stat");

function userAndSystemMs(statPath: string): number {
  const afterName = readFileSync(statPath, "utf8").replace(/.*\) /, "").split(" ");
  return (Number(afterName[11]) + Number(afterName[12])) * MS_PER_TICK;
}

function processMs(): number {
  if (hasProc) return userAndSystemMs("/proc/self/stat");
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function peakMemory(): number {
  if (!hasProc) return process.resourceUsage().maxRSS / 1024;
  const kibibytes = /VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))![1];
  return Number(kibibytes) / 1024;
}

/** Gives a function that tells the main thread's part of the processor time since this call, where that is known. */
export function watchShare(): () => number | undefined {
  if (!hasProc) return () => undefined;
  const threadMs = () => userAndSystemMs(`/proc/self/task/${process.pid}/stat`);
  const threadBefore = threadMs();
  const processBefore = processMs();
  return () => (threadMs() - threadBefore) / Math.max(processMs() - processBefore, MS_PER_TICK);
}

export function printUsage(more: Partial<Usage> = {}): void {
  console.log(JSON.stringify({ memory: peakMemory(), cpuMs: processMs(), ...more }));
}
