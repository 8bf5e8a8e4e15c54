import { existsSync, readFileSync } from "node:fs";
import process from "node:process";

/** The most memory that this process, with its workers, has held, in MiB. */
export function peakMemory(): number {
  if (!existsSync("/proc/self/status")) {
    return process.resourceUsage().maxRSS / 1024;
  }
  return Number(
    /VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))![1],
  ) / 1024;
}
