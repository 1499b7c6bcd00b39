// Types, and the operations on them that inference needs (book ch. 8-9).
// A type scheme is a type whose quantified variables have the level GENERIC.
import type { Type, TypeApplication, TypeInfo, TypeVariable } from "../names/entities.ts";
import { refuse } from "../../../base/problems.ts";
import { LIMITS } from "../limits.ts";

export type { Type, TypeApplication, TypeVariable };

export const GENERIC = 0x3fffffff;

export function variable(level: number): TypeVariable {
  return { kind: "variable", link: undefined, level };
}

export function applied(head: TypeInfo, ...args: Type[]): TypeApplication {
  return { kind: "application", head, args };
}

/** Follows links, and opens the types that are transparent at the moment. */
export function expand(type: Type): Type {
  let current = type;
  for (;;) {
    if (current.kind === "variable") {
      if (current.link === undefined) break;
      current = current.link;
    } else if (current.head.transparent) current = unfold(current);
    else break;
  }
  if (type.kind === "variable" && type.link?.kind === "variable" && current.kind === "variable") type.link = current;
  return current;
}

/** The type that a synonym or an abstract type stands for. */
export function unfold({ head, args }: TypeApplication): Type {
  if (head.body === undefined) return variable(GENERIC);
  return args.length === 0 ? head.body : rebuild(head.body, (param) => args[head.params.indexOf(param)] ?? param);
}

/** Counts the steps of one traversal: a few short definitions can have types of astronomical size. */
class Meter {
  private steps = 0;

  step(depth: number): void {
    if (depth > LIMITS.typeDepth)
      refuse("limit", `a type here is nested more than ${LIMITS.typeDepth} deep`, undefined);
    if (++this.steps > LIMITS.typeSize)
      refuse("limit", `a type here has more than ${LIMITS.typeSize} parts`, undefined);
  }
}

/** Expands every part of a type, and replaces its variables. */
export function rebuild(type: Type, replace: (variable: TypeVariable) => Type): Type {
  const meter = new Meter();
  const copy = (part: Type, depth: number): Type => {
    meter.step(depth);
    const found = expand(part);
    if (found.kind === "variable") return replace(found);
    if (found.args.length === 0) return found;
    return { kind: "application", head: found.head, args: found.args.map((arg) => copy(arg, depth + 1)) };
  };
  return copy(type, 0);
}

/** Visits the expanded parts of a type until one passes the test. */
export function somePart(type: Type, test: (part: Type) => boolean): boolean {
  const meter = new Meter();
  const search = (part: Type, depth: number): boolean => {
    meter.step(depth);
    const found = expand(part);
    return test(found) || (found.kind === "application" && found.args.some((arg) => search(arg, depth + 1)));
  };
  return search(type, 0);
}

export function mentions(type: Type, head: TypeInfo): boolean {
  return somePart(type, (part) => part.kind === "application" && part.head === head);
}

/** Replaces each quantified variable with a type from `fresh`. */
export function instantiate(scheme: Type, fresh: () => Type): Type {
  const chosen = new Map<TypeVariable, Type>();
  return rebuild(scheme, (found) => {
    if (found.level !== GENERIC) return found;
    const type = chosen.get(found) ?? fresh();
    chosen.set(found, type);
    return type;
  });
}

/** Quantifies, in place, the variables that belong to no definition at `level` or outside it. */
export function generalise(type: Type, level: number): void {
  somePart(type, (part) => {
    if (part.kind === "variable" && part.level > level) part.level = GENERIC;
    return false;
  });
}

export type Unification = "unified" | "different" | "infinite";

export function unify(left: Type, right: Type): Unification {
  const meter = new Meter();
  const join = (first: Type, second: Type, depth: number): Unification => {
    meter.step(depth);
    const a = expand(first);
    const b = expand(second);
    if (a === b) return "unified";
    if (a.kind === "variable") return bind(a, b);
    if (b.kind === "variable") return bind(b, a);
    if (a.head !== b.head) return "different";
    for (let index = 0; index < a.args.length; index++) {
      const outcome = join(a.args[index] as Type, b.args[index] as Type, depth + 1);
      if (outcome !== "unified") return outcome;
    }
    return "unified";
  };
  return join(left, right, 0);
}

function bind(target: TypeVariable, type: Type): Unification {
  const occurs = somePart(type, (part) => {
    if (part.kind === "variable" && part.level > target.level) part.level = target.level;
    return part === target;
  });
  if (occurs) return "infinite";
  target.link = type;
  return "unified";
}
