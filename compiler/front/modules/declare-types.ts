// Enters a script's types and constructors into its scope.
import { Refusal, refuse } from "../../../base/problems.ts";
import { LIMITS } from "../limits.ts";
import type { Span } from "../../../base/source.ts";
import type * as Tree from "../syntax/tree.ts";
import { convertType } from "../types/convert.ts";
import { addConstructor } from "../types/primitive.ts";
import { GENERIC, mentions, variable, type Type, type TypeVariable } from "../types/type.ts";
import { components, isCyclic } from "./dependencies.ts";
import { newType, type Entity, type TypeInfo } from "../names/entities.ts";
import type { Scope } from "./scope.ts";

export function declareTypes(script: Tree.Script, scope: Scope): void {
  const declare = ({ name, params }: Tree.TypeForm, sort: TypeInfo["sort"], into?: Map<string, Entity>): TypeInfo => {
    const variables = params.map(() => variable(GENERIC));
    return scope.declare(name, newType(name.text, scope.global(name.text), sort, variables, name.span), into);
  };
  for (const form of script.free?.types ?? []) declare(form, "free", scope.acquired);
  for (const form of script.signature.types) declare(form, "placeholder");
  const algebraic = script.algebraic.map(({ form }) => declare(form, "algebraic"));
  const unrepresented = new Map(
    script.abstract.flatMap(({ forms }) => forms.map((form) => [form.name.text, declare(form, "abstract")])),
  );
  const synonyms = script.synonyms.map(({ form }) => {
    const abstract = unrepresented.get(form.name.text);
    unrepresented.delete(form.name.text);
    if (abstract) scope.mention(form.name, abstract, true);
    return abstract ?? declare(form, "synonym");
  });
  for (const { name, span } of unrepresented.values()) {
    scope.problems.error("type", `the abstract type \`${name}\` has no representation`, span, `add  ${name} == ...`);
  }
  defineSynonyms(script.synonyms, synonyms, scope);
  script.algebraic.forEach(({ form, constructs }, index) => {
    defineConstructors(algebraic[index] as TypeInfo, form, constructs, scope);
  });
}

/** Gives a type that stands for anything if this one is faulty. */
function checkedType(written: Tree.TypeExpression, scope: Scope, params: Map<number, TypeVariable>): Type {
  return attemptAt(written.span, scope, () => convertType(written, scope, params)) ?? variable(GENERIC);
}

/** The limits on types are met far from any text, so their refusals take this position. */
export function attemptAt<T>(span: Span | undefined, scope: Scope, action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    scope.problems.add({ ...(span && { span }), ...error.diagnostic });
    return undefined;
  }
}

function parameters(info: TypeInfo, form: Tree.TypeForm): Map<number, TypeVariable> {
  return new Map(form.params.map((stars, index) => [stars, info.params[index] ?? variable(GENERIC)]));
}

/** Gives a synonym, an abstract type or a free type its body. */
export function defineBody(info: TypeInfo, { form, type }: Tree.Synonym, scope: Scope): void {
  if (form.params.length !== info.params.length) {
    const message = `\`${info.name}\` was declared with a different number of type variables`;
    scope.problems.error("type", message, form.name.span);
  }
  info.body = checkedType(type, scope, parameters(info, form));
}

/** Makes a type the same as its body, unless that would make it infinite. */
export function reveal(info: TypeInfo, span: Span | undefined, scope: Scope): void {
  attemptAt(span, scope, () => {
    if (info.body && mentions(info.body, info)) {
      info.body = undefined;
      refuse("type", `the type \`${info.name}\` is defined in terms of itself`, span);
    }
    info.transparent = true;
  });
}

function namesIn(type: Tree.TypeExpression): string[] {
  switch (type.kind) {
    case "variable":
      return [];
    case "named":
      return [type.name.text, ...type.args.flatMap(namesIn)];
    case "list":
      return namesIn(type.element);
    case "tuple":
      return type.items.flatMap(namesIn);
    case "function":
      return [type.from, type.to].flatMap(namesIn);
  }
}

function defineSynonyms(synonyms: readonly Tree.Synonym[], infos: readonly TypeInfo[], scope: Scope): void {
  const indices = new Map(infos.flatMap(({ name, sort }, index) => (sort === "synonym" ? [[name, index]] : [])));
  const edges = synonyms.map(({ type }) => namesIn(type).flatMap((name) => indices.get(name) ?? []));
  for (const component of components(edges)) {
    const info = infos[component[0] ?? 0] as TypeInfo;
    if (isCyclic(component, edges)) {
      const message = `the synonym \`${info.name}\` is defined in terms of itself`;
      scope.problems.error("type", message, info.span, "a recursive type must be algebraic: declare it with ::=");
    } else defineBody(info, synonyms[component[0] ?? 0] as Tree.Synonym, scope);
  }
}

function defineConstructors(owner: TypeInfo, form: Tree.TypeForm, all: readonly Tree.Construct[], scope: Scope): void {
  const params = parameters(owner, form);
  if (all.length > LIMITS.constructors) {
    scope.problems.error(
      "limit",
      `\`${owner.name}\` has more than ${LIMITS.constructors} constructors`,
      form.name.span,
    );
  }
  all
    .toSorted((a, b) => a.fields.length - b.fields.length)
    .forEach(({ name, fields }, tag) => {
      const core = { name: name.text, tag, arity: fields.length, type: owner.global };
      const types = fields.map(({ type }) => checkedType(type, scope, params));
      const strict = fields.map((field) => field.strict);
      scope.declare(name, addConstructor(owner, core, types, strict, name.span));
    });
}
