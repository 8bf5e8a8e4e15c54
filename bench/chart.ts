export interface Bars {
  label: string;
  /** One for each runtime. */
  ratios: number[];
}

const COLOURS = ["#2563eb", "#d97706"];
const [LEFT, UNIT, TOP, ROW, BAR] = [400, 90, 44, 34, 12];

/** A bar chart of ratios, with a line at 1. It has a background of its own, to be legible on any page. */
export function chartOf(rows: Bars[], runtimes: string[]): string {
  const most = Math.max(...rows.flatMap(({ ratios }) => ratios));
  const width = Math.ceil(LEFT + most * UNIT + 60);
  const bottom = TOP + rows.length * ROW;
  const text = (x: number, y: number, words: string, more = "") =>
    `<text x="${x.toFixed(0)}" y="${y}"${more}>${words}</text>`;
  const bars = rows.flatMap(({ label, ratios }, row) => [
    text(LEFT - 10, TOP + row * ROW + 17, label, ' text-anchor="end"'),
    ...ratios.flatMap((ratio, index) => {
      const y = TOP + row * ROW + index * (BAR + 1);
      return [
        `<rect x="${LEFT}" y="${y}" width="${(ratio * UNIT).toFixed(0)}" height="${BAR}" fill="${COLOURS[index]}"/>`,
        text(
          LEFT + Math.max(ratio, 1) * UNIT + 5,
          y + 10,
          `${ratio.toFixed(2)}x`,
          ' font-size="11"',
        ),
      ];
    }),
  ]);
  const legend = runtimes.map((name, index) => text(LEFT + 60 * index, 24, `■ ${name}`, ` fill="${COLOURS[index]}"`));
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${
      bottom + 24
    }" font-family="sans-serif" font-size="13" fill="#1f2937">`,
    '<rect width="100%" height="100%" fill="white"/>',
    text(
      LEFT - 10,
      24,
      "Times the peer's speed",
      ' text-anchor="end" font-weight="bold"',
    ),
    ...legend,
    ...bars,
    `<path d="M${LEFT + UNIT} ${TOP - 6}V${bottom}" stroke="#1f2937" stroke-dasharray="3"/>`,
    text(
      LEFT + UNIT,
      bottom + 14,
      "the peer",
      ' text-anchor="middle" font-size="11"',
    ),
    "</svg>\n",
  ].join("\n");
}
