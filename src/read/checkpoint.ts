import { COUNT, isObject, STRINGS, wholeNumber } from "../base/options.ts";
import { show } from "../base/wording.ts";
import type { Layout } from "../batch/cell_batch.ts";
import { ENCODING, type Encoding } from "../io/encoding.ts";
import type { Position } from "../io/input.ts";
import type { ScanPlan } from "./scan.ts";

const VERSION = 1;

/** A record boundary, with all that is needed to read on from it in any process. It is plain JSON. */
export interface Checkpoint extends Position {
  /** The version of this structure. */
  version: number;
  /** The format that was being read. */
  format: string;
  /** The source's encoding. */
  encoding: string;
  /** The format's options. */
  dialect: object;
  /** The header, edges or table definition in force. */
  layout?: object;
  /** The lines to skip above the data, at offset 0. */
  skipLines: number;
  /** The lines to skip below the data. */
  skipFooter: number;
  /** For a part: the offset at which it ends. */
  end?: number;
  /** For a part: whether the file goes on after it. */
  partial?: boolean;
}

export function checkpointAt(
  position: Position,
  layout: Layout | undefined,
  encoding: Encoding,
  plan: ScanPlan,
): Checkpoint {
  refuseMultiByte(encoding);
  const { format, dialect, skipFooter, end, partial } = plan;
  const skipLines = position.offset === 0 ? plan.skipLines : 0;
  // Keyed records say all of themselves.
  const carried = format.cells === "keyed" ? undefined : layout;
  const checkpoint: Checkpoint = {
    version: VERSION,
    format: format.name,
    ...position,
    encoding: encoding.name,
    dialect,
    layout: carried,
    skipLines,
    skipFooter,
    end,
    partial: end === undefined ? undefined : partial,
  };
  // A copy that shares nothing with the read, and has no undefined members.
  return JSON.parse(JSON.stringify(checkpoint));
}

export function refuseMultiByte({ kind, name }: Encoding): void {
  if (kind === "multi-byte") {
    throw new TypeError(
      `offsets, checkpoints and splits are not available in ${name}; convert the file to UTF-8 first`,
    );
  }
}

/** Refuses a checkpoint that this version or this format cannot go on from. */
export function checkCheckpoint(checkpoint: Checkpoint, format: string): void {
  const { version, offset, line, column, end = offset, skipLines, skipFooter, encoding, dialect, layout } = checkpoint;
  if (version !== VERSION) {
    throw new TypeError(`the checkpoint has version ${show(version)}, and this release reads version ${VERSION}`);
  }
  if (checkpoint.format !== format) {
    throw new TypeError(`the checkpoint is for ${show(checkpoint.format)}, not ${show(format)}`);
  }
  const whole = [offset, end - offset, skipLines, skipFooter].every(COUNT[0]) &&
    [line, column, checkpoint.recordNumber ?? 1].every(wholeNumber(1)[0]) &&
    ENCODING[0](encoding) && isObject(dialect) && (layout === undefined || isLayout(layout));
  if (!whole) throw new TypeError("the checkpoint is damaged");
}

function isLayout(layout: unknown): boolean {
  if (!isObject(layout) || !wholeNumber(-1)[0](layout.width) || layout.width === 0) return false;
  const { names = [], types, edges, width } = layout;
  const perColumn = (list: unknown) =>
    list === undefined || Array.isArray(list) && list.length === width && list.every(isObject);
  return STRINGS[0](names) && perColumn(types) && perColumn(edges);
}
