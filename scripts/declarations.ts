// The library's type declarations. The compiler writes one for every file of the source, but users can reach only a few.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import ts from "typescript";

const [ALL, SHIPPED] = ["dist/all-types", "dist/types"];

export function writeDeclarations(): void {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  const line = [tsc, "--project", "scripts/tsconfig.declarations.json", "--outDir", ALL];
  execFileSync(process.execPath, line, { stdio: "inherit" });
  const reached = new Set(["index.d.ts"]);
  for (const file of reached) {
    for (const { fileName } of ts.preProcessFile(readFileSync(join(ALL, file), "utf8")).importedFiles)
      if (fileName.startsWith(".")) reached.add(join(dirname(file), fileName.replace(/\.[jt]s$/, ".d.ts")));
    mkdirSync(dirname(join(SHIPPED, file)), { recursive: true });
    renameSync(join(ALL, file), join(SHIPPED, file));
  }
  rmSync(ALL, { recursive: true });
  writeFileSync(join(SHIPPED, "package.json"), '{ "type": "module" }\n');
}
