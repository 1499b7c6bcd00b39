// What passes between scripts: exports, aliases, and the bindings of free names.
import type * as Tree from "../syntax/tree.ts";
import { somePart, type Type } from "../types/type.ts";
import { constantDraft } from "./clauses.ts";
import { attemptAt, defineBody, reveal } from "./declare-types.ts";
import type { Entity, TypeInfo, Value } from "../names/entities.ts";
import type { Declared } from "./resolve.ts";
import type { Scope } from "./scope.ts";
import { unknownName } from "../names/suggest.ts";

/** What a script offers to one that includes it. */
export interface Interface {
  readonly exports: ReadonlyMap<string, Entity>;
  readonly free: ReadonlyMap<string, Entity>;
}

export interface Inclusion {
  readonly directive: Tree.Include;
  readonly free: Interface["free"];
  /** By the names that they have in the including script. */
  readonly names: ReadonlyMap<string, Entity>;
}

export function withExtension(name: string): string {
  return name.endsWith(".m") ? name : `${name}.m`;
}

export function importNames(directive: Tree.Include, { exports, free }: Interface, scope: Scope): Inclusion {
  const { file, aliases } = directive;
  const renamed = new Set(aliases.map(({ from }) => from.text));
  const names = new Map<string, Entity>();
  const add = (name: Tree.Name, entity: Entity): void => {
    const earlier = scope.acquired.get(name.text);
    if (earlier && earlier !== entity) {
      const note = `rename one with  %include "${file.text}" new/${name.text},  or hide it with  -${name.text}`;
      scope.problems.error("name", `\`${name.text}\` is also brought in by an earlier %include`, name.span, note);
    } else names.set(name.text, scope.add(name, entity, scope.acquired));
  };
  for (const [text, entity] of exports) if (!renamed.has(text)) add({ text, span: file.span }, entity);
  for (const { from, to } of aliases) {
    const entity = exports.get(from.text);
    if (entity === undefined) {
      scope.problems.add(unknownName(`"${file.text}" does not export \`${from.text}\``, from, "value", exports));
      continue;
    }
    scope.mention(from, entity);
    if (to) {
      scope.mention(to, entity);
      add(to, entity);
      if (entity.kind !== "value") entity.shownAs = to.text;
    } else if (entity.kind === "type" && entity.sort !== "synonym") {
      scope.problems.error("name", `the type \`${from.text}\` cannot be suppressed`, from.span, "rename it instead");
    }
  }
  return { directive, free, names };
}

/** Binds the free types of an included script, and reports the bindings that are missing or not wanted. */
export function bindFreeTypes({ directive, free }: Inclusion, scope: Scope): void {
  const { file, types, values } = directive;
  const unbound = new Map(free);
  const claim = ({ text, span }: Tree.Name, kind: "type" | "value"): Entity | undefined => {
    const entity = unbound.get(text);
    unbound.delete(text);
    if (entity) scope.mention({ text, span }, entity);
    if (entity?.kind === kind) return entity;
    const fault = entity
      ? `is a ${entity.kind}: bind it with ${kind === "type" ? "=" : "=="}`
      : free.has(text)
        ? "is bound twice"
        : `is not free in "${file.text}"`;
    scope.problems.error("name", `\`${text}\` ${fault}`, span);
    return undefined;
  };
  for (const { name } of values) claim(name, "value");
  for (const synonym of types) {
    const info = claim(synonym.form.name, "type");
    if (info?.kind !== "type") continue;
    defineBody(info, synonym, scope);
    reveal(info, synonym.form.name.span, scope);
  }
  for (const name of unbound.keys()) {
    scope.problems.error("name", `"${file.text}" needs a binding for its free name \`${name}\``, file.span);
  }
}

/** The binding of a free value is its definition, in the scope of the including script. */
export function freeDefinitions({ directive, free }: Inclusion): Declared[] {
  return directive.values.flatMap(({ name, value }) => {
    const entity = free.get(name.text);
    const draft = constantDraft(name, { alternatives: [{ value }], locals: [] });
    return entity?.kind === "value" ? [{ draft, values: [entity] }] : [];
  });
}

/** Every algebraic or abstract type that an included name needs must have exactly one name in the scope. */
export function checkTypeNames(inclusions: readonly Inclusion[], scope: Scope): void {
  const isReal = ({ sort, span }: TypeInfo): boolean => (sort === "algebraic" || sort === "abstract") && !!span;
  const named = new Map<Entity, string>();
  for (const { directive, names } of inclusions) {
    for (const [name, entity] of names) {
      if (entity.kind !== "type" || !isReal(entity)) continue;
      const other = named.get(entity) ?? name;
      if (other !== name) {
        scope.problems.error("name", `one type is included as both \`${other}\` and \`${name}\``, directive.file.span);
      }
      named.set(entity, name);
    }
  }
  for (const { directive, names } of inclusions) {
    const { span } = directive.file;
    const check = (name: string, type: Type): boolean =>
      somePart(type, (part) => {
        if (part.kind === "variable" || !isReal(part.head) || named.has(part.head)) return false;
        const message = `\`${name}\` needs the type \`${part.head.name}\`, which has no name in this script`;
        scope.problems.error("name", message, span, `export it from ${part.head.span?.path}, or include that file too`);
        named.set(part.head, part.head.name);
        return true;
      });
    for (const [name, entity] of names) {
      const type = entity.kind !== "type" ? entity.type : entity.sort === "synonym" ? entity.body : undefined;
      if (type) attemptAt(span, scope, () => check(name, type));
    }
  }
}

export function exportedNames(
  script: Tree.Script,
  inclusions: readonly Inclusion[],
  scope: Scope,
): Interface["exports"] {
  if (script.exports === undefined) return scope.own;
  const exports = new Map<string, Entity>();
  const addAll = (names: ReadonlyMap<string, Entity>): void =>
    names.forEach((entity, name) => exports.set(name, entity));
  const withheld: string[] = [];
  for (const part of script.exports.parts) {
    if (part.kind === "all") addAll(scope.own);
    else if (part.kind === "file") {
      const { text, span } = part.file;
      const matching = inclusions.filter(({ directive }) => withExtension(directive.file.text) === withExtension(text));
      if (matching.length === 0) scope.problems.error("name", `"${text}" is exported but not included`, span);
      for (const { names } of matching) addAll(names);
    } else {
      const { text } = part.name;
      const entity = scope.own.get(text) ?? scope.acquired.get(text);
      if (entity) scope.mention(part.name, entity);
      if (part.kind === "except") withheld.push(text);
      else if (entity) exports.set(text, entity);
      else if (!scope.get(text)) {
        scope.problems.add(unknownName(`\`${text}\` is exported but not defined`, part.name, "value", scope));
      }
    }
  }
  for (const name of withheld) exports.delete(name);
  // Constructors go wherever their type goes.
  const exported = new Set(exports.values());
  for (const [name, entity] of [...scope.own, ...scope.acquired]) {
    if (entity.kind !== "constructor") continue;
    if (exported.has(entity.owner)) exports.set(name, entity);
    else exports.delete(name);
  }
  return exports;
}

export function freeNames({ free }: Tree.Script, scope: Scope): Map<string, Value | TypeInfo> {
  const names = [...(free?.types ?? []), ...(free?.values ?? [])].map(({ name }) => name.text);
  return new Map(
    names.flatMap((name) => {
      const entity = scope.acquired.get(name);
      return entity && entity.kind !== "constructor" ? [[name, entity]] : [];
    }),
  );
}
