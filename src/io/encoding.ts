import type { Rule } from "../base/options.ts";
import { codePointAt, isContinuation, sequenceLength } from "../base/utf8.ts";

/** A character encoding, as plain data. */
export interface Encoding {
  name: string;
  kind: "utf-8" | "utf-16" | "single-byte" | "multi-byte";
  /** EBCDIC ends its lines with NL, which is U+0085. */
  isEbcdic?: boolean;
  /** Set for binary input: the bytes at hand are the source's own, and not UTF-8. */
  isRaw?: boolean;
}

export const NEXT_LINE = 0x85;

export const UTF_8: Encoding = { name: "utf-8", kind: "utf-8" };

const MULTI_BYTE = ["shift_jis", "euc-jp", "iso-2022-jp", "euc-kr", "gbk", "gb18030", "big5"];

/** The Latin-1 code of each byte of code page 037. */
const CP037_CODES = "000102039c09867f978d8e0b0c0d0e0f101112139d8508871819928f1c1d1e1f" +
  "80818283840a171b88898a8b8c050607909116939495960498999a9b14159e1a" +
  "20a0e2e4e0e1e3e5e7f1a22e3c282b7c26e9eaebe8edeeefecdf21242a293bac" +
  "2d2fc2c4c0c1c3c5c7d1a62c255f3e3ff8c9cacbc8cdcecfcc603a2340273d22" +
  "d8616263646566676869abbbf0fdfeb1b06a6b6c6d6e6f707172aabae6b8c6a4" +
  "b57e737475767778797aa1bfd0dddeae5ea3a5b7a9a7b6bcbdbe5b5dafa8b4d7" +
  "7b414243444546474849adf4f6f2f3f57d4a4b4c4d4e4f505152b9fbfcf9faff" +
  "5cf7535455565758595ab2d4d6d2d3d530313233343536373839b3dbdcd9da9f";

/** One of IBM's single-byte encodings. */
export interface CodePage {
  isEbcdic: boolean;
  /** The character of each byte. */
  characters(): string[];
}

export const CP037: CodePage = {
  isEbcdic: true,
  characters: () => CP037_CODES.match(/../g)!.map((code) => String.fromCharCode(parseInt(code, 16))),
};

/** The other pages are added by those who need them, so that a bundle can do without. */
let findCodePage = (number: number): CodePage | undefined => number === 37 ? CP037 : undefined;

export function findCodePagesWith(finder: (number: number) => CodePage | undefined): void {
  findCodePage = finder;
}

/** NaN unless the label is one such as `cp037` or `IBM-1047`. */
function pageNumberOf(label: string): number {
  return Number(/^(?:cp|ibm)-?(\d+)$/i.exec(label)?.[1]);
}

/** Where Node's decoders depart from WHATWG's: a byte, and the right characters from there on. */
const CORRECTIONS: Readonly<Record<string, [firstByte: number, characters: string][]>> = {
  "windows-1252": [[0x80, "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ"]],
  "windows-1253": [[0xaa, "\ufffd"]],
  "windows-1255": [[0xca, "\u05ba"]],
  "windows-874": [[0xdb, "\ufffd\ufffd\ufffd\ufffd"], [0xfc, "\ufffd\ufffd\ufffd\ufffd"]],
  "koi8-u": [[0xae, "ў"], [0xbe, "Ў"]],
};

/** The encoding that a WHATWG label or the name of an IBM code page stands for. */
export function encodingOf(label: string): Encoding | undefined {
  if (label === UTF_8.name) return UTF_8;
  const number = pageNumberOf(label);
  const page = findCodePage(number);
  if (page) return { name: `cp${String(number).padStart(3, "0")}`, kind: "single-byte", isEbcdic: page.isEbcdic };
  try {
    const name = new TextDecoder(label).encoding;
    if (name === UTF_8.name) return UTF_8;
    return {
      name,
      kind: name.startsWith("utf-16") ? "utf-16" : MULTI_BYTE.includes(name) ? "multi-byte" : "single-byte",
    };
  } catch {
    return undefined;
  }
}

export const ENCODING: Rule = [
  (value) => typeof value === "string" && encodingOf(value) !== undefined,
  'a WHATWG encoding label such as "windows-1252", or an IBM code page such as "cp037"; ' +
  "the others come with `useCodePages()` from the package's root",
];

/** The code point of each byte in a single-byte encoding; -1 where there is none. */
export function codePointsOf({ name }: Encoding): Int32Array {
  const points = new Int32Array(256);
  const page = findCodePage(pageNumberOf(name));
  if (page) return Int32Array.from(page.characters(), (character) => character.charCodeAt(0));
  const characters = [...new TextDecoder(name).decode(Uint8Array.from(points, (_, byte) => byte))];
  for (const [firstByte, right] of CORRECTIONS[name] ?? []) characters.splice(firstByte, right.length, ...right);
  return points.map((_, byte) =>
    byte < 0x80 ? byte : characters[byte] === "\ufffd" ? -1 : characters[byte].charCodeAt(0)
  );
}

/** Whether `sourceLength` is exact. Other encodings have several spellings of one character. */
export function isMeasurable({ kind, name }: Encoding): boolean {
  return kind !== "multi-byte" || name === "shift_jis" || name === "euc-kr";
}

/** How many bytes of `encoding` this UTF-8 text stands for. A character that the range cuts counts where it starts. */
export function sourceLength({ kind, name, isRaw }: Encoding, bytes: Uint8Array, from: number, to: number): number {
  if (kind === "utf-8" || isRaw) return to - from;
  let length = 0;
  for (let at = from; at < to; at++) {
    if (isContinuation(bytes[at])) continue;
    if (kind === "utf-16") length += sequenceLength(bytes[at]) === 4 ? 4 : 2;
    else if (kind === "single-byte" || bytes[at] < 0x80) length++;
    else length += name === "shift_jis" && isHalfWidthKana(codePointAt(bytes, at)) ? 1 : 2;
  }
  return length;
}

function isHalfWidthKana(point: number): boolean {
  return point >= 0xff61 && point <= 0xff9f;
}
