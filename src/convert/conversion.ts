import { NoteTeller } from "../base/notes.ts";
import { type Examination, RESTART, withGuesses } from "../infer/examine.ts";
import { PeekableSource } from "../io/peekable_source.ts";
import type { Source } from "../io/source.ts";
import { Assembly, type Delivery } from "./assembly.ts";
import { remembered, surveyLogOf } from "./journal.ts";
import type { Job, Part } from "./options.ts";
import { measure, Passes, PLACE, type Place, readingFor } from "./passes.ts";
import { type Extras, type Plan, Planner } from "./plan.ts";

/** The journal's keys: for what a survey of the whole input found, and for whether the start alone has misled. */
const EXAMINATION = "examination";
const WAS_RESTARTED = "restarted";

/** An input, and what is to be done with it. */
export interface ConvertInput {
  source: Source;
  job: Job;
  /** The file that a part is cut from. */
  whole?: Source;
  /** Opens it at an offset. A journal needs this. */
  from?(offset: number): Source;
}

/** Whether earlier parts have rows of a table that is converted. */
function followsRows(plan: Plan, part?: Part): boolean {
  if (!part) return false;
  const { required } = readingFor(plan, true).decoder.binder;
  const isWanted = (name: string | null) => name === null || required.length === 0 || required.includes(name);
  return part.firstRows.some(([name, offset]) => isWanted(name) && offset < part.offset);
}

/** Converts one input. Only an `undoable` conversion ever yields `RESTART`. */
export async function* conversion(
  { source, job, whole, from }: ConvertInput,
  extras: Extras = {},
): AsyncGenerator<Delivery | typeof RESTART> {
  const { journal, part } = extras;
  const peekable = new PeekableSource(source, job.guess.signal);
  const planner = new Planner(job, { ...extras, undoable: extras.undoable && !journal?.get(WAS_RESTARTED) });

  async function* attempt(examination: Examination): AsyncGenerator<Delivery> {
    if (!examination.partial) journal?.set(EXAMINATION, { ...examination, failure: undefined });
    const plan = await planner.plan(peekable, examination);
    const teller = new NoteTeller(job.onNote);
    for (const note of [...plan.examination.notes, ...plan.examination.typeNotes]) teller.tell(note);
    if (plan.measures) {
      plan.shaping.measured = await remembered(journal, "measured", async () => {
        const result = await measure(
          whole ?? peekable.open(),
          plan,
          { measurers: new Map(), written: new Map() },
          part,
        );
        return result();
      });
    }
    const place = journal?.get<Place>(PLACE);
    const start = { hasRows: followsRows(plan, part), state: place?.assembly };
    const assembly = new Assembly(plan.shaping, extras, start, (text) => teller.tell(text));
    const destination = { assembly, extras, written: new Map(place?.written) };
    yield* new Passes(plan, { index: 0, peekable, teller, from }, destination, place).run();
    yield* assembly.end();
  }

  try {
    const needs = { ...await planner.needs(peekable), log: journal && surveyLogOf(journal, 0, from!) };
    const earlier = journal?.get<Examination>(EXAMINATION);
    for await (const delivery of earlier ? attempt(earlier) : withGuesses(peekable, planner.guess, needs, attempt)) {
      if (delivery === RESTART) {
        journal?.set(WAS_RESTARTED, true);
        journal?.set(PLACE, undefined);
      }
      yield delivery;
    }
  } finally {
    peekable.close();
  }
}
