// Each file in `cases/` records what its scripts print and report. `vitest run test/front -u` records them afresh.
// Outside `differences.txt`, the output and the exit status are those of Miranda 2.066.
import { expect, test } from "vitest";
import { CASE_FILES, readCases, request, run, type Case } from "./support.ts";

/** Unoptimised, an error in the library has a position there, which moves whenever the library is edited. */
const LIBRARY_POSITION = /^(<stdenv>|<prelude>):\d+:\d+/gm;

function record({ title, parts }: Case): string {
  const inputs = Object.entries(parts).filter(([name]) => name !== "stdout" && name !== "report");
  const { stdout, report } = run(request(Object.fromEntries(inputs)), parts.stdin);
  const outputs = Object.entries({ stdout, report: report.replace(LIBRARY_POSITION, "$1") }).filter(
    ([, text]) => text !== "",
  );
  const sections = [...inputs, ...outputs].map(([name, text], index) => {
    const lines = text === "" || text.endsWith("\n") ? text : `${text}\n`;
    return `${index === 0 ? `=== ${title}` : `--- ${name}`}\n${lines}`;
  });
  return sections.join("");
}

test.for(Object.entries(CASE_FILES))("%s", async ([, path]) => {
  await expect(readCases(path).map(record).join("")).toMatchFileSnapshot(path);
});
