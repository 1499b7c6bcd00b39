// An explanation as text.
import type { Grade } from "../../abi/statistics.ts";
import { formatDiagnostic } from "../../base/diagnostics.ts";
import type { SourceFile } from "../../base/source.ts";
import type { SparkSite } from "../super/syntax.ts";
import type { Explanation, Place } from "./explanation.ts";

const LEGEND = [
  "`f a b => r` says: where r is needed of the result, a and b are needed of the arguments.",
  "  _ perhaps nothing   ! the value   [_] the whole spine   [!] every element   (!:_) the first",
];

const OFFERS: Readonly<Record<Grade, Record<SparkSite["kind"], string>>> = {
  certain: {
    argument: "a value that is needed later",
    elements: "the rest of a structure",
    loop: "the later turns of a loop",
  },
  likely: {
    argument: "a value that is likely to be needed, as a guess",
    elements: "the rest of a structure, as a guess",
    loop: "the later turns of a loop, as a guess",
  },
};

const UNANALYSED = "the demand analysis gave up here, so the lists that this passes on offer no sparks";

export function formatExplanation(explanation: Explanation, files: readonly SourceFile[]): string {
  const { functions, sites, librarySites, loops, unanalysed } = explanation;
  const sources = new Map(files.map(({ path, text }) => [path, text.split("\n")]));
  const marked = ({ span, within }: Place, notes: readonly string[]): string[] => {
    const sourceLine = sources.get(span.path)?.[span.line - 1];
    const laidOut = formatDiagnostic({ severity: "warning", phase: "run", message: "", span, sourceLine, notes });
    return [`${span.path}:${span.line}:${span.column}: in ${within}`, ...laidOut.split("\n").slice(1)];
  };

  const rules = functions.flatMap(({ name, type, demands }) => [
    `${name} :: ${type}`,
    ...demands.map(({ result, parameters }) => `  ${[name, ...parameters].join(" ")} => ${result}`),
  ]);
  const places = new Map<string, { place: Place; offers: string[] }>();
  for (const site of sites) {
    const key = Object.values(site.span).join();
    const offer = OFFERS[site.grade][site.kind];
    places.set(key, { place: site, offers: [...(places.get(key)?.offers ?? []), offer] });
  }
  const sparks = [...places.values()].flatMap(({ place, offers }) =>
    marked(place, [`offers ${offers.join(", and ")}`]),
  );
  if (librarySites.length > 0) sparks.push(`In the library: ${librarySites.join(", ")}`);
  const judged = (parallel: boolean): string[] =>
    loops.flatMap((loop) =>
      loop.parallel === parallel ? marked(loop, [loop.message, loop.remedy].filter(Boolean)) : [],
    );

  return [
    section("Functions", rules.length > 0 ? [...LEGEND, "", ...rules] : []),
    section("Spark sites", sparks),
    section("Loops that are shared out", judged(true)),
    section("Loops that stay sequential", judged(false)),
    ...(unanalysed.length > 0
      ? [
          section(
            "Too costly to analyse",
            unanalysed.flatMap((place) => marked(place, [UNANALYSED])),
          ),
        ]
      : []),
  ].join("\n\n");
}

function section(title: string, lines: readonly string[]): string {
  return [title, "-".repeat(title.length), ...(lines.length > 0 ? lines : ["None."])].join("\n");
}
