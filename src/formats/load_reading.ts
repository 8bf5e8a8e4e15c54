import type { ReadFormat } from "../read/read_format.ts";

const LOADERS: Record<string, () => Promise<ReadFormat>> = {
  csv: async () => (await import("./csv/reading.ts")).CSV_READING,
  tdb: async () => (await import("./tdb/scanner.ts")).TDB_READING,
  jsonl: async () => (await import("./json/scanner.ts")).JSONL_READING,
};

/** A format's reader. The usual ones come without the code of any other format. */
export async function loadReading(name: string): Promise<ReadFormat> {
  return await LOADERS[name]?.() ?? (await import("./registry.ts")).formatOf(name).reading;
}
