// The conformance cases: scripts with what Miranda 2.066 prints for them.
//
// A case is AREA/NAME.m with NAME.out (exact stdout) and, optionally, NAME.in (stdin), NAME.args (one a line),
// NAME.status (if not 0) and NAME.err (texts that stderr must hold, one a line).
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { shippedFile } from "../../primitives/shipped.ts";

export const CONFORMANCE = shippedFile("test/conformance");

function readCase(area: string, name: string) {
  const stem = join(CONFORMANCE, area, name);
  const part = (suffix: string) => (existsSync(stem + suffix) ? readFileSync(stem + suffix) : undefined);
  const lines = (suffix: string) => part(suffix)?.toString().replace(/\n$/, "").split("\n");
  return {
    area,
    name,
    title: `${area}/${name}`,
    path: `${stem}.m`,
    stdin: part(".in") ?? Buffer.alloc(0),
    args: lines(".args") ?? [],
    stdout: part(".out")!,
    status: Number(part(".status") ?? 0),
    mentions: lines(".err"),
  };
}

export type Case = ReturnType<typeof readCase>;

/** All the cases, or those of the areas named. */
export function conformanceCases(...areas: string[]): Case[] {
  return readdirSync(CONFORMANCE, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && (areas.length === 0 || areas.includes(entry.name)))
    .flatMap(({ name: area }) =>
      readdirSync(join(CONFORMANCE, area))
        .filter((file) => file.endsWith(".out"))
        .map((file) => readCase(area, file.slice(0, -".out".length))),
    );
}
