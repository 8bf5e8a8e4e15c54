/// <reference lib="dom" />
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { stop } from "esbuild";
import { chromium, type Page } from "playwright-core";
import { serve } from "../examples/browser/serve.ts";
import { convert, type Format } from "../mod.ts";
import { AIRPORTS, orders, ROOT, run } from "./support.ts";

async function onPage(check: (page: Page) => Promise<void>): Promise<void> {
  const executablePath = run(ROOT, "sh", "-c", "command -v chromium").trim();
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  try {
    const { url, bundler } = await serve(0);
    const page = await browser.newPage();
    const errors: Error[] = [];
    page.on("pageerror", (error) => errors.push(error));
    await page.goto(url).then(() => check(page)).finally(() => bundler.dispose());
    assert.deepEqual(errors, []);
  } finally {
    await browser.close();
    await stop();
  }
}

function drop(page: Page, name: string, text: string): Promise<void> {
  return page.locator("#drop").evaluate((zone, [name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, [name, text]);
}

/** Saves the result, which must be what one thread makes of the same file. */
async function assertSaves(page: Page, stem: string, text: string, to: Format): Promise<void> {
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText(`Save ${stem}.${to}`).click()]);
  const expected = await new Response(convert(text, { to, read: { fileName: `${stem}.csv` } })).text();
  assert.equal(download.suggestedFilename(), `${stem}.${to}`);
  assert.ok(readFileSync(await download.path(), "utf8") === expected, "the saved file differs");
}

test("a picked file shows its guesses and rows, and is saved in the chosen format", () =>
  onPage(async (page) => {
    const text = readFileSync(AIRPORTS, "utf8");
    await page.setInputFiles("#file", AIRPORTS);
    await assertSaves(page, "airports", text, "tdb");
    assert.match(await page.innerText("#guesses"), /format: csv\n[^]*"zip" stays text/);
    assert.deepEqual((await page.locator("th small").allTextContents()).slice(3, 8), [
      "str",
      "int",
      "real",
      "real",
      "date?",
    ]);
    assert.match(await page.innerText("tbody tr"), /^BOS\tLogan\tBoston\t02128\t20\t.*\t1923-09-08\ttrue$/);
    await page.screenshot({ path: `${ROOT}.cache/browser.png`, fullPage: true });
    await page.selectOption("#to", "jsonl");
    await assertSaves(page, "airports", text, "jsonl");
  }));

test("workers scan a large file, while the progress moves", () =>
  onPage(async (page) => {
    // The pool falls back to one thread in silence, so the workers' replies are counted.
    const seen = await page.evaluateHandle(() => {
      const seen = { replies: 0, progress: [] as number[] };
      const bar = document.querySelector("progress")!;
      globalThis.Worker = class extends Worker {
        constructor(url: string | URL, options?: WorkerOptions) {
          super(url, options);
          this.addEventListener("message", ({ data }) => seen.replies += data.reply ? 1 : 0);
        }
      };
      new MutationObserver(() => seen.progress.push(bar.value)).observe(bar, { attributes: true });
      return seen;
    });
    const text = orders(150_000);
    await page.setInputFiles("#file", { name: "orders.csv", mimeType: "text/csv", buffer: Buffer.from(text) });
    await assertSaves(page, "orders", text, "tdb");
    const { replies, progress } = await seen.jsonValue();
    assert.ok(replies >= 4, `${replies} replies`);
    assert.ok(progress.some((value) => value > 0 && value < 1) && progress.at(-1) === 1, `progress: ${progress}`);
  }));

test("markup in a dropped file stays text, and bad data shows its position", () =>
  onPage(async (page) => {
    await drop(page, "<i>name.csv", "id,<b>head</b>\n1,<img src=x>\n2,<b>bold</b>\n");
    await page.locator("#save").waitFor();
    assert.deepEqual(await page.locator("td").allTextContents(), ["1", "<img src=x>", "2", "<b>bold</b>"]);
    assert.equal(await page.locator("img, b, i").count(), 0);

    await drop(page, "bad.csv", orders(2) + "2,00002,1.5,x\n".repeat(30) + "3\n");
    await page.getByText(/^bad\.csv: line 36, column \d+: /).waitFor();
    assert.equal(await page.isVisible("#save"), false);
  }));
