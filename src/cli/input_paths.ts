import { existsSync, readdirSync, statSync } from "node:fs";
import { showAll } from "../base/wording.ts";
import { parseFileName } from "../formats/registry.ts";
import { about, Failure } from "./failure.ts";
import type { Invocation } from "./invocation.ts";
import { basename, join, resolve } from "./paths.ts";

/** Deno lets only a program with all permissions look into /dev. */
export function isOnDisk(path: string): boolean {
  return !path.startsWith("/dev/") && existsSync(path);
}

export function isFolder(path: string): boolean {
  return path !== "-" && isOnDisk(path) && statSync(path).isDirectory();
}

function filesIn(folder: string, written: string[], run: Invocation): string[] {
  const names = about(folder, () => readdirSync(folder)).filter((name) => name[0] !== ".").sort();
  const tables: string[] = [];
  const others: string[] = [];
  for (const path of names.map((name) => join(folder, name))) {
    if (written.includes(resolve(path))) continue;
    const isTable = !isFolder(path) && (!!run.shared.format || !!parseFileName(path).format);
    (isTable ? tables : others).push(path);
  }
  if (others.length) {
    run.note(`${folder}: left out, for want of a known extension: ${showAll(others.map((path) => basename(path)))}`);
  }
  if (tables.length === 0) throw new Failure(`${folder}: the folder has no file with a known extension`);
  return tables;
}

/** The paths, with each folder's table files in its place. Those that the command writes are none of them. */
export function inputPaths(run: Invocation, paths: string[], written: string[] = []): string[] {
  if (paths.length === 0) throw new TypeError(`${run.args.command} needs an INPUT, or - for standard input`);
  if (paths.filter((path) => path === "-").length > 1) throw new TypeError("standard input can be read only once");
  const places = written.map((path) => resolve(path));
  return paths.flatMap((path) => isFolder(path) ? filesIn(path, places, run) : path);
}
