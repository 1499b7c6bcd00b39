// Finds the code that runs at most once, where a faster version would cost more to compile than it saves.
import type { SuperProgram } from "./syntax.ts";
import { byName, operationOf, visitTerms } from "./walk.ts";

export function runsOnce(program: SuperProgram): ReadonlySet<string> {
  const codes = byName(program);
  const entered = new Map<string, string[]>();
  const counts = new Map<string, number>();
  for (const { name, body } of codes.values()) {
    const targets: string[] = [];
    visitTerms(body, (term) => {
      const operation = operationOf(term);
      if (operation?.kind === "call") targets.push(operation.code);
      if (term.kind !== "allocate") return;
      for (const { node } of term.nodes) if (node.kind === "thunk") targets.push(node.code);
    });
    entered.set(name, targets);
    for (const target of targets) counts.set(target, (counts.get(target) ?? 0) + 1);
  }
  const once = new Set<string>();
  for (const { name, role } of codes.values()) if (role === "thunk" && !counts.has(name)) once.add(name);
  for (const name of once) for (const target of entered.get(name)!) if (counts.get(target) === 1) once.add(target);
  return once;
}
