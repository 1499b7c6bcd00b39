// How long the shortest script takes, beside Node doing nothing.
import { writeFileSync } from "node:fs";
import { timeInTurns } from "../api/measure/timing.ts";
import type { Table } from "../api/measure/units.ts";
import { type Settings, THIS_BUILD } from "./measure.ts";
import { arielRun, scratchFile, timeCommand } from "./process.ts";

const ROUNDS = 15;

export interface StartUp {
  readonly name: string;
  readonly bestMs: number;
}

/** The first is Node's own. */
export async function measureStartUp({ workers, beside }: Settings): Promise<StartUp[]> {
  const path = scratchFile("one-line.m");
  writeFileSync(path, "main = sum [1..10]\n");
  const oneLine = (name: string, build: string, cache?: string) => ({
    name,
    run: () => timeCommand(arielRun(build, path, "--workers", String(workers)), "55", cache),
  });
  const contenders = [
    { name: "`node -e ''`", run: () => timeCommand([process.execPath, "-e", ""], "") },
    oneLine("A new one-line script", THIS_BUILD),
    oneLine("The same again, with the cache", THIS_BUILD, scratchFile("cache")),
    ...(beside === undefined ? [] : [oneLine("A new one-line script, on the other build", beside)]),
  ];
  const timings = await timeInTurns(contenders, { rounds: ROUNDS, warmup: 1 });
  return contenders.map(({ name }, index) => ({ name, bestMs: timings[index]!.bestMs }));
}

export function startUpTable(rows: readonly StartUp[]): Table {
  return {
    heading: ["What", "Time", "vs Node"],
    rows: rows.map(({ name, bestMs }) => [name, bestMs.toFixed(0), (bestMs / rows[0]!.bestMs).toFixed(1)]),
    textColumns: 1,
  };
}
