// All that can be said of a script without running it. `check`, `explain` and the language server start here.
import { check, link, type Checked } from "./elaborate.ts";
import type { Memory } from "./loading/loader.ts";
import { present } from "./present.ts";
import type { Elaboration, Goal, Source } from "./script.ts";
import type { Finding } from "./syntax/findings.ts";
import { warningsFor } from "./warnings/index.ts";

export interface Analysis extends Checked {
  /** The errors and all the warnings, with those that are too costly to look for before a run. */
  readonly diagnostics: readonly Finding[];
  /**
   * Without a goal, the program is for `main` if that can run, and otherwise for the definitions alone.
   * An expression does not repeat the script's warnings.
   */
  link(goal?: Goal): Elaboration;
}

/** With a `memory`, the scripts that have not changed are not checked again, and every mention of a name is kept. */
export function analyse(source: Source, memory?: Memory): Analysis {
  const checked = check(source, memory);
  const warnings = checked.modules.flatMap(warningsFor);
  return {
    ...checked,
    diagnostics: present([...checked.findings, ...warnings], checked.files),
    link(goal) {
      if (goal?.kind === "expression" && checked.main?.sound) return link({ ...checked, findings: [] }, goal);
      const linked = link(checked, goal ?? { kind: "main" });
      return goal || linked.result ? linked : link(checked, { kind: "none" });
    },
  };
}
