import { readFileSync } from "node:fs";
import process from "node:process";
import { isatty } from "node:tty";

const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 };

/** Whether `nohup` started this process. Where the system does not tell, the sign of it is that no stream is a terminal. */
function ignoresHangUp(): boolean {
  try {
    const [, lastDigit] = /^SigIgn:.*(.)$/m.exec(readFileSync("/proc/self/status", "utf8"))!;
    return parseInt(lastDigit, 16) % 2 === 1;
  } catch {
    return ![0, 1, 2].some((descriptor) => isatty(descriptor));
  }
}

let cleanUp: (() => void) | undefined;

/** Has a signal that ends the process run `work` first, in place of any earlier work. */
export function beforeSignalExit(work: () => void): void {
  const isWatching = !!cleanUp;
  cleanUp = work;
  if (isWatching) return;
  const isWindows = process.platform === "win32";
  for (const [signal, number] of Object.entries(SIGNALS)) {
    if (isWindows && signal !== "SIGINT") continue;
    const isIgnored = signal === "SIGHUP" && ignoresHangUp();
    process.on(signal, () => {
      if (isIgnored) return;
      cleanUp!();
      process.exit(128 + number);
    });
  }
  // Past a limit on file size, the write should fail rather than kill the process.
  if (!isWindows) process.on("SIGXFSZ", () => {});
}
