// The warnings that only `analyse` looks for. They need a script without errors.
import { Refusal } from "../../../base/problems.ts";
import type { Diagnostic } from "../../../base/source.ts";
import { isStackOverflow } from "../../../primitives/values.ts";
import type { Loaded } from "../loading/loader.ts";
import { checkCoverage } from "./coverage.ts";
import { hiddenDisjunctions } from "./disjunctions.ts";
import { uselessSparks } from "./sparks.ts";
import { bindingsWithin } from "./walk.ts";

const known = new WeakMap<Loaded, readonly Diagnostic[]>();

export function warningsFor(module: Loaded): readonly Diagnostic[] {
  const warnings = known.get(module) ?? (module.sound ? search(module) : []);
  known.set(module, warnings);
  return warnings;
}

function search({ bindings, scope, file }: Loaded): Diagnostic[] {
  const lines = file?.text.split("\n") ?? [];
  return bindings.flatMap((binding) => {
    try {
      const all = bindingsWithin(binding);
      const hidden = file?.path === binding.span.path ? hiddenDisjunctions(all, lines, scope) : [];
      return [...all.flatMap(checkCoverage), ...uselessSparks(binding, all), ...hidden];
    } catch (error) {
      // A definition at the limits of size goes without warnings.
      if (error instanceof Refusal || isStackOverflow(error)) return [];
      throw error;
    }
  });
}
