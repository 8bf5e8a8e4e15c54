const WIDE =
  /^(?:[\u1100-\u115f\u2e80-\u303e\u3041-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]|\p{Emoji_Presentation}|\p{Emoji}\ufe0f)/u;
const INVISIBLE = /^[\p{Mn}\p{Me}\p{Cf}]+$/u;

let segmenter: Intl.Segmenter | undefined;

/** Each character as a reader sees it, with the terminal cells that it takes. */
function* glyphsOf(text: string): Generator<[string, number]> {
  for (const { segment } of (segmenter ??= new Intl.Segmenter()).segment(text)) {
    yield [segment, INVISIBLE.test(segment) ? 0 : WIDE.test(segment) ? 2 : 1];
  }
}

export function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  let total = 0;
  for (const [, width] of glyphsOf(text)) total += width;
  return total;
}

/** The text, cut to `most` cells with an ellipsis if it is wider. */
export function clipped(text: string, most: number): string {
  if (widthOf(text) <= most) return text;
  let kept = "";
  let total = 0;
  for (const [glyph, width] of glyphsOf(text)) {
    if ((total += width) >= most) break;
    kept += glyph;
  }
  return `${kept}…`;
}
