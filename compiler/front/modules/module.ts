// Checks one parsed script, given the interfaces of those it includes.
import type * as Tree from "../syntax/tree.ts";
import { inferGroups, inferLocals } from "../types/infer.ts";
import { declareTypes } from "./declare-types.ts";
import { declareValues } from "./declare-values.ts";
import type { Value } from "../names/entities.ts";
import { bindFreeTypes, checkTypeNames, exportedNames, freeDefinitions, freeNames, importNames } from "./interface.ts";
import type { Interface } from "./interface.ts";
import { resolveTopLevel } from "./resolve.ts";
import type { Scope } from "./scope.ts";
import type { Binding } from "../names/terms.ts";

export interface Module extends Interface {
  readonly scope: Scope;
  /** Its definitions, and those that it gives to the free values of the scripts that it includes. */
  readonly bindings: readonly Binding[];
  /** Specified or free, with no equation of its own. */
  readonly missing: readonly Value[];
}

/** `included` has one entry for each `%include`. */
export function checkModule(script: Tree.Script, included: readonly Interface[], scope: Scope): Module {
  const inclusions = script.includes.map((directive, index) =>
    importNames(directive, included[index] as Interface, scope),
  );
  checkTypeNames(inclusions, scope);
  declareTypes(script, scope);
  for (const inclusion of inclusions) bindFreeTypes(inclusion, scope);
  const { definitions, missing } = declareValues(script, scope);
  const groups = resolveTopLevel(
    [...definitions, ...inclusions.flatMap(freeDefinitions)],
    scope,
    scope.problems,
    scope.mentions,
  );
  inferGroups(groups, scope.problems);
  scope.mentions?.faulty.forEach(inferLocals);
  return {
    scope,
    bindings: groups.flatMap(({ bindings }) => bindings),
    missing,
    exports: exportedNames(script, inclusions, scope),
    free: freeNames(script, scope),
  };
}
