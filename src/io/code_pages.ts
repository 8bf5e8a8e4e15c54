// IBM's code pages beyond 037, which `TextDecoder` lacks. The tables agree with those of GNU iconv.

import { type CodePage, CP037, findCodePagesWith } from "./encoding.ts";

/**
 * The EBCDIC pages have the characters of 037 in another order. In each word, a character gives its byte to the next,
 * and the last to the first. The first nine, with the euro for ¤, are the pages 1140 to 1148.
 */
const EBCDIC_PAGES = new Map([
  [37, ""],
  [273, "ä{ ¢Ä[¬^ |!Ü] ß~ ¦ö @§ }ü \\Ö"],
  [277, "å} ¢#Æ[¬^ |!¤] $Å ¦ø @Ø æ{ ~ü"],
  [278, "ä{ å} ¢§[¬^ |!¤] é` $Å Ä# ¦ö É\\ @Ö ~ü"],
  [280, "à{ ç\\ ¢°[¬^ |!é] è} ì~ ¦ò `ù #£ @§"],
  [284, "ñ¦ ¢[^ !] Ñ# ~¨"],
  [285, "¢$£[^ ~¯"],
  [297, "à@ ç\\ ¢°[¬^ |!§] é{ è} ¦ù `µ #£ ~¨"],
  [500, "¢[¬^ |!]"],
  [1047, "¬^ Ý[ ]¨"],
]);
const FIRST_EURO_PAGE = 1140;

/** Where a page differs from its euro form in more than the euro. */
const BEFORE_THE_EURO: Readonly<Record<number, string>> = { 278: "\\É", 285: "¯‾" };

/** The characters from byte 0x80 on. Those below are ASCII. */
const DOS_PAGES: Readonly<Record<number, string>> = {
  437: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
    "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0",
  850: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐" +
    "└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\xad±‗¾¶§÷¸°¨·¹³²■\xa0",
};

function rotated(characters: string[], words: string = ""): string[] {
  return characters.map((character) => {
    const word = words.split(" ").find((one) => one.includes(character));
    return word ? word[(word.indexOf(character) + 1) % word.length] : character;
  });
}

function withoutEuro(page: number): number | undefined {
  return page < FIRST_EURO_PAGE + 9 ? [...EBCDIC_PAGES.keys()][page - FIRST_EURO_PAGE] : undefined;
}

function codePageOf(number: number): CodePage | undefined {
  if (number in DOS_PAGES) {
    return { isEbcdic: false, characters: () => [...String.fromCharCode(...Array(0x80).keys()), ...DOS_PAGES[number]] };
  }
  const base = withoutEuro(number);
  const order = EBCDIC_PAGES.get(base ?? number);
  if (order === undefined) return undefined;
  const changes = base ? "¤€" : BEFORE_THE_EURO[number];
  return { isEbcdic: true, characters: () => rotated(rotated(CP037.characters(), order), changes) };
}

/**
 * Makes IBM's code pages beyond 037 known as encodings. Only a program that imports nothing but CSV or Tdb needs to
 * call it: the others have them already.
 */
export function useCodePages(): void {
  findCodePagesWith(codePageOf);
}
