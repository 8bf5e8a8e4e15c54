// What tabwire is meant to reach, and how each figure follows from the results.
import type { Figure, Result } from "./race.ts";
import { againstFastestPeer, geometricMean, peersOf, shareOf } from "./ratios.ts";

export interface Bar {
  /** The work whose results it needs, and with a data set only those of that set. */
  work: string;
  data?: string;
  /** The default is the title of the races. */
  title?: string;
  /** What the figure is held against, or what it measures. */
  measure: string;
  unit: "times" | "MiB" | "%" | "s";
  /** With neither, the figure is only watched. */
  least?: number;
  most?: number;
  /** Whether it is a speed against another library's. */
  isCharted?: boolean;
  /** Gets the results of one runtime, at least one. */
  figure(results: Result[]): number;
  /** A lower `least`, where the machine allows no more. */
  eased?(results: Result[]): number;
}

function named({ figures }: Result, name: string): Figure {
  return figures.find(({ contender }) => contender === name)!;
}

/** The speed of `ours` as a multiple of that of `other`. */
const speed = (result: Result, ours: string, other: string) => named(result, other).ms / named(result, ours).ms;

function libraryBar(work: string, measure: string, least?: number): Bar {
  const figure = (results: Result[]) => geometricMean(results.map(againstFastestPeer));
  return { work, measure, unit: "times", least, isCharted: true, figure };
}

function peerBar(work: string, peer: string, least: number): Bar {
  const figure = ([result]: Result[]) => speed(result, "two threads", peer);
  return { work, data: "200MB", measure: peer, unit: "times", least, isCharted: true, figure };
}

function memoryBar(work: string, data: string, most: number): Bar {
  return { work, data, measure: "memory", unit: "MiB", most, figure: ([result]) => result.figures[0].memory };
}

function threadsBar(work: string, data: string, least: number): Bar {
  const figure = ([result]: Result[]) => speed(result, "two threads", "one thread");
  return { work, data, measure: "two threads against one", unit: "times", least, figure };
}

function shareBar(work: string): Bar {
  const figure = ([result]: Result[]) => 100 * (shareOf(result) ?? NaN);
  return { work, data: "600MB", measure: "the caller's share of processor time", unit: "%", most: 3, figure };
}

/** Two threads are 1.7 times one. Where two processes gain less than that, they reach 0.9 of their speed. */
function scalingBars(work: string): Bar[] {
  const least = 1.7;
  function eased([result]: Result[]): number {
    const gain = speed(result, "two processes", "one thread");
    return gain < least ? 0.9 * gain : least;
  }
  const againstProcesses = ([result]: Result[]) => speed(result, "two threads", "two processes");
  return [
    threadsBar(work, "200MB", 1.4),
    { ...threadsBar(work, "600MB", least), eased },
    { work, data: "600MB", measure: "two threads against two processes", unit: "times", figure: againstProcesses },
    memoryBar(work, "600MB", 160),
  ];
}

/** How much a figure grows from the smaller input to the larger. */
function growthBar(work: string, title: string, quantity: "ms" | "memory", most: number): Bar {
  function figure([smaller, larger]: Result[]): number {
    return larger ? larger.figures[0][quantity] / smaller.figures[0][quantity] : NaN;
  }
  const measure = quantity === "ms" ? "growth of time" : "growth of memory";
  return { work, title, measure, unit: "times", most, figure };
}

function sizeAgainstSmallest([result]: Result[]): number {
  return result.figures[0].outputBytes! / Math.min(...peersOf(result).map(({ outputBytes }) => outputBytes!));
}

const MORE_KEYS = "4 times the keys, 16 times the output";

export const BARS: Bar[] = [
  libraryBar("strings-stream", "uDSV", 1.25),
  libraryBar("strings-whole", "the fastest of uDSV, Papa Parse, d3-dsv", 1),
  libraryBar("objects-whole", "uDSV", 1.75),
  libraryBar("objects-stream", "uDSV", 1.75),
  libraryBar("objects-after-others", "uDSV"),
  libraryBar("objects-small", "uDSV, with `inferSchema`", 1.2),
  libraryBar("columns", "uDSV", 3),
  libraryBar("csv-write", "d3-dsv", 2.5),
  libraryBar("tdb", "uDSV, on the same rows as CSV", 1.5),
  libraryBar("fixed-read", "@evologi/fixed-width", 2.5),
  libraryBar("fixed-write", "@evologi/fixed-width", 2.5),

  peerBar("jsonl", "Polars", 1.4),
  memoryBar("jsonl", "200MB", 160),
  ...scalingBars("jsonl"),
  shareBar("jsonl"),
  ...scalingBars("map"),
  shareBar("map"),

  peerBar("parquet", "DuckDB", 1.5),
  peerBar("parquet", "Polars", 0.8),
  memoryBar("parquet", "200MB", 256),
  {
    work: "parquet",
    measure: "size against the smaller of theirs",
    unit: "times",
    most: 1.1,
    figure: sizeAgainstSmallest,
  },

  {
    work: "decimal",
    measure: "decimal against real",
    unit: "times",
    least: 0.8,
    figure: ([result]) => speed(result, "decimal", "real"),
  },
  {
    work: "mainframe",
    measure: "cells per second against CSV",
    unit: "times",
    least: 0.7,
    figure: ([result]) => speed(result, "one thread", "as CSV, one thread"),
  },
  threadsBar("mainframe", "200MB", 1.4),
  memoryBar("mainframe", "200MB", 160),

  memoryBar("keys", "1000", 200),
  growthBar("keys", MORE_KEYS, "memory", 16),
  growthBar("keys", MORE_KEYS, "ms", 16),
  growthBar("tagged-tables", "1,000 tagged JSON tables, then 10,000", "ms", 10),
  memoryBar("tdb-tables", "50000", 330),
  memoryBar("many-columns", "90000", 300),
  { work: "bad-records", measure: "time", unit: "s", figure: ([result]) => result.figures[0].ms / 1000 },
];

/** How a runtime stands against a bar. */
export interface Standing {
  title: string;
  figure: number;
  /** Set where the machine lowered the bar. */
  easedTo?: number;
  isMet: boolean;
}

/** It is undefined where the results have no figure for the bar. */
export function standingOf(bar: Bar, runtime: string, all: Result[]): Standing | undefined {
  const results = all.filter(
    (result) => result.runtime === runtime && result.work === bar.work && result.data === (bar.data ?? result.data),
  );
  if (results.length === 0) return undefined;
  const figure = bar.figure(results);
  if (Number.isNaN(figure)) return undefined;
  const least = bar.eased?.(results) ?? bar.least;
  return {
    title: bar.title ?? results[0].title,
    figure,
    easedTo: least === bar.least ? undefined : least,
    isMet: figure >= (least ?? -Infinity) && figure <= (bar.most ?? Infinity),
  };
}
