/// <reference lib="dom" />
import { byId, element, shortened } from "./dom.ts";
import { type Phrase, reworded } from "./wording.ts";

/** What the page says of a job: its state, its notes, its error, and the link to its result. */
export class Report {
  readonly bar = byId<HTMLProgressElement>("progress");
  readonly #save = byId<HTMLAnchorElement>("save");
  readonly #notes = new Set<string>();
  readonly #follow: (advice: Phrase) => void;

  /** `follow` is called when the name of a control is clicked in a message. */
  constructor(follow: (advice: Phrase) => void) {
    this.#follow = follow;
  }

  /** Withdraws the last result, so that it cannot be saved as that of the new settings. */
  clear(): void {
    URL.revokeObjectURL(this.#save.href);
    this.#save.removeAttribute("href");
    this.#save.hidden = true;
    this.bar.value = 0;
    this.showStatus("");
    byId("error").replaceChildren();
  }

  showStatus(text: string): void {
    byId("status").textContent = text;
  }

  showError(phrases: Phrase[]): void {
    this.clear();
    byId("error").append(...this.#nodesOf(phrases));
  }

  showNotes(notes: readonly string[]): void {
    this.#notes.clear();
    byId("notes").replaceChildren();
    for (const note of notes) this.addNote(note);
  }

  addNote(note: string): void {
    if (this.#notes.has(note)) return;
    this.#notes.add(note);
    byId("notes").append(element("li", {}, ...this.#nodesOf(reworded(note))));
  }

  showFirstLines(lines: string[], opens: boolean): void {
    const details = byId<HTMLDetailsElement>("first-lines");
    details.hidden = lines.length === 0;
    details.open ||= opens;
    details.querySelector("ol")!.replaceChildren(...lines.map((line) => element("li", {}, shortened(line))));
  }

  offer(result: Blob, name: string, format: string): void {
    this.#save.href = URL.createObjectURL(result);
    this.#save.download = name;
    this.#save.textContent = `Save as ${format}`;
    this.#save.hidden = false;
    this.showStatus(`Done: ${result.size.toLocaleString("en")} bytes`);
  }

  #nodesOf(phrases: Phrase[]): (Node | string)[] {
    return phrases.map((phrase) => {
      const { text, option, value } = phrase;
      if (!option) return text;
      const link = element("a", { href: `#setting-${option}` }, text);
      link.title = value === undefined ? "Go to this setting" : "Use this setting";
      link.addEventListener("click", (event) => {
        event.preventDefault();
        this.#follow(phrase);
      });
      return link;
    });
  }
}
