import { type ErrorDetails, placeOf, TableError } from "../base/table_error.ts";
import { flagsOnly, messageOf } from "../base/wording.ts";

/** Bad data, or a failed read or write, as the user is told of it. */
export class Failure extends Error {}

/** Whoever read the output, such as `head`, has had enough. */
export class OutputClosed extends Failure {
  /** For an error in writing the command's one output. */
  static or(path: string, error: unknown): unknown {
    return codeOf(error) === "EPIPE" ? new OutputClosed() : failureOf(path, error);
  }
}

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of the path is no folder",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is too large",
  EROFS: "the file system is read-only",
  ELOOP: "too many symbolic links",
  EPIPE: "the program that read it has ended",
  EBADF: "it is not open",
};

export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** `file:line:column: message`. */
export function describe(path: string, fault: Partial<ErrorDetails> & { reason: string }): string {
  const { line, column, recordNumber, offset, reason } = fault;
  if (line) return `${path}:${line}:${column}: ${flagsOnly(reason)}`;
  return `${path}: ${placeOf({ recordNumber, offset })}${flagsOnly(reason)}`;
}

/** The error, naming the file that it is about. A wrong call stays what it is. */
export function failureOf(path: string, error: unknown): unknown {
  if (error instanceof TableError) return new Failure(describe(path, error));
  if (error instanceof Failure || (error instanceof TypeError && !codeOf(error))) return error;
  if ((error as Error)?.name === "NotCapable" && /all access/.test(messageOf(error))) {
    return new Failure(
      `${path}: Deno opens this only with --allow-all; - is a standard stream, and needs no permission`,
    );
  }
  return new Failure(`${path}: ${CAUSES[codeOf(error)!] ?? messageOf(error)}`, { cause: error });
}

export function about<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw failureOf(path, error);
  }
}
