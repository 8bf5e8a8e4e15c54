// IBM's code pages, which `TextDecoder` lacks. The tables agree with those of GNU iconv.

/** The Latin-1 code of each byte of code page 037. */
const CP037 = "000102039c09867f978d8e0b0c0d0e0f101112139d8508871819928f1c1d1e1f" +
  "80818283840a171b88898a8b8c050607909116939495960498999a9b14159e1a" +
  "20a0e2e4e0e1e3e5e7f1a22e3c282b7c26e9eaebe8edeeefecdf21242a293bac" +
  "2d2fc2c4c0c1c3c5c7d1a62c255f3e3ff8c9cacbc8cdcecfcc603a2340273d22" +
  "d8616263646566676869abbbf0fdfeb1b06a6b6c6d6e6f707172aabae6b8c6a4" +
  "b57e737475767778797aa1bfd0dddeae5ea3a5b7a9a7b6bcbdbe5b5dafa8b4d7" +
  "7b414243444546474849adf4f6f2f3f57d4a4b4c4d4e4f505152b9fbfcf9faff" +
  "5cf7535455565758595ab2d4d6d2d3d530313233343536373839b3dbdcd9da9f";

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

export function isEbcdicPage(page: number): boolean {
  return EBCDIC_PAGES.has(withoutEuro(page) ?? page);
}

/** The number of the page that a label such as `cp037` or `IBM-1047` names, if it is one of these. */
export function codePageOf(label: string): number | undefined {
  const page = Number(/^(?:cp|ibm)-?(\d+)$/i.exec(label)?.[1]);
  return isEbcdicPage(page) || page in DOS_PAGES ? page : undefined;
}

/** The character of each byte. */
export function charactersOf(page: number): string[] {
  if (page in DOS_PAGES) return [...String.fromCharCode(...Array(0x80).keys()), ...DOS_PAGES[page]];
  const base = withoutEuro(page);
  const cp037 = CP037.match(/../g)!.map((code) => String.fromCharCode(parseInt(code, 16)));
  return rotated(rotated(cp037, EBCDIC_PAGES.get(base ?? page)), base ? "¤€" : BEFORE_THE_EURO[page]);
}
