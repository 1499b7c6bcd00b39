// Enters a script's values into its scope, with their specifications.
import { warning } from "../../../base/problems.ts";
import type * as Tree from "../syntax/tree.ts";
import { convertType } from "../types/convert.ts";
import { STRING, functionOf } from "../types/primitive.ts";
import { printType } from "../types/print.ts";
import { applied } from "../types/type.ts";
import { draftDefinitions } from "./clauses.ts";
import { attemptAt, reveal } from "./declare-types.ts";
import { newValue, type Entity, type TypeInfo, type Value } from "../names/entities.ts";
import type { Declared } from "./resolve.ts";
import type { Scope } from "./scope.ts";
import { similarNames } from "../../../base/spelling.ts";

/** The search for a similar name reads every definition, so it stops once this many are missing. */
const MISSING_WITH_SUGGESTIONS = 20;

export interface DeclaredValues {
  readonly definitions: readonly Declared[];
  /** Specified or free, with no equation. */
  readonly missing: readonly Value[];
}

export function declareValues(script: Tree.Script, scope: Scope): DeclaredValues {
  const { problems } = scope;
  const missing: Value[] = [];
  /** The script's own values, also those whose names clash, so that a clash is reported once. */
  const declared = new Map<string, Value>();
  const declare = (name: Tree.Name, into?: Map<string, Entity>): Value => {
    const value = scope.declare(name, newValue(name.text, name.span, scope.global(name.text)), into);
    if (into === undefined && !declared.has(name.text)) declared.set(name.text, value);
    return value;
  };
  const unspecified = (): string[] => {
    const specified = new Set(script.signature.values.map(({ name }) => name.text));
    return definitions.flatMap(({ values }) => values.map(({ name }) => name)).filter((name) => !specified.has(name));
  };

  const specify = (value: Value, { name, type }: Tree.Specification): Value => {
    if (value.specified) problems.error("name", `the type of \`${name.text}\` is specified twice`, name.span);
    value.type = attemptAt(type.span, scope, () => convertType(type, scope));
    value.specified = value.type !== undefined;
    return value;
  };

  const specifyOwn = (specification: Tree.Specification): Value => {
    const { name } = specification;
    const defined = declared.get(name.text);
    if (defined) {
      scope.mention(name, defined, true);
      return specify(defined, specification);
    }
    const value = declare(name);
    if (scope.own.get(name.text) === value) {
      const similar = missing.length < MISSING_WITH_SUGGESTIONS ? similarNames(name.text, unspecified()) : [];
      const notes = similar.map((other) => `did you mean \`${other}\`?`);
      problems.add(warning(`\`${name.text}\` is specified but not defined`, name.span, ...notes));
    }
    missing.push(value);
    return specify(value, specification);
  };

  for (const free of script.free?.values ?? []) missing.push(specify(declare(free.name, scope.acquired), free));
  const definitions = draftDefinitions(script.equations, problems).map((draft) => ({
    draft,
    values: draft.names.map((name) => declare(name)),
  }));
  // A definition that could not be read has any type, so that the rest of the script can be checked.
  for (const { subject } of script.broken) if (subject && !scope.get(subject.text)) declare(subject);
  script.signature.values.forEach(specifyOwn);
  for (const { forms, values } of script.abstract) {
    const types = forms.map(({ name }) => scope.own.get(name.text)).filter((found) => found?.kind === "type");
    const signature = values.map(specifyOwn);
    for (const value of signature) value.reveals = types;
    for (const type of types) attemptAt(type.span, scope, () => chooseShower(type, signature, scope));
    // Revealing them once finds a representation that contains its own type.
    for (const type of types) reveal(type, type.span, scope);
    for (const type of types) type.transparent = false;
  }
  return { definitions, missing };
}

function chooseShower(type: TypeInfo, signature: readonly Value[], scope: Scope): void {
  const shower = signature.find(({ name }) => name === `show${type.name}`);
  if (shower?.type === undefined) return;
  const params = type.params.map((param) => functionOf([param], STRING));
  const wanted = printType(functionOf([...params, applied(type, ...type.params)], STRING));
  if (printType(shower.type) === wanted) type.shower = shower;
  else
    scope.problems.add(warning(`\`show\` will not use \`${shower.name}\``, shower.span, `its type must be ${wanted}`));
}
