import { show } from "../base/wording.ts";
import { parse as parseCsv } from "../formats/csv/members.ts";
import type { Arguments } from "./arguments.ts";

/** A flag's lists of columns. They are CSV, so a name with a comma stands in quotes. */
export function columnList(args: Arguments, flag: string): string[] | undefined {
  return args.all(flag)?.flatMap((list) => {
    try {
      return parseCsv(list, { lazyQuotes: true, trimLeadingSpace: true })[0] ?? [];
    } catch {
      throw new TypeError(`--${flag} must be a list of columns, not ${show(list)}`);
    }
  });
}
