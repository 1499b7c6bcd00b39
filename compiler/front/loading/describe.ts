// Describes the names at the top level of a script, for tools.
import type { SourceFile } from "../../../base/source.ts";
import type { Scope } from "../modules/scope.ts";
import type { Entity, TypeInfo } from "../names/entities.ts";
import type { NameInfo } from "../script.ts";
import { printType, printTypes } from "../types/print.ts";
import { commentsIn, librarySource } from "./comments.ts";

/** A declaration that is wider than this has a line for each constructor. */
const WIDEST_DECLARATION = 80;

/** The script's own names come first, in the order of the text. */
export function describeNames(scope: Scope, files: readonly SourceFile[]): NameInfo[] {
  const commentOn = commentsIn(files);
  const described = [...scope.keys()].map((name): NameInfo => {
    const entity = scope.get(name) as Entity;
    const { kind, span } = entity;
    return {
      name,
      kind,
      type: kind === "type" || entity.type === undefined ? "type" : printType(entity.type),
      ...(kind === "value" && entity.global !== undefined && { global: entity.global }),
      arity: kind === "value" ? entity.arity : kind === "type" ? entity.params.length : entity.fields.length,
      ...(span && { origin: { span, within: entity.name, shipped: librarySource(span.path) !== undefined } }),
      // Few tools want these, and the comments of the library have to be read from its source.
      get comment() {
        return commentOn(entity);
      },
      get declaration() {
        return declarationOf(name, entity);
      },
      own: scope.own.has(name),
    };
  });
  const line = ({ origin }: NameInfo): number => origin?.span.line ?? 0;
  return [
    ...described.filter(({ own }) => own).sort((a, b) => line(a) - line(b)),
    ...described.filter(({ own }) => !own),
  ];
}

/** How a script would declare it under this name. A value whose type is not known is only named. */
export function declarationOf(name: string, entity: Entity): string {
  if (entity.kind === "type") return typeDeclaration(name, entity);
  return entity.type ? `${name} :: ${printType(entity.type)}` : name;
}

function typeDeclaration(name: string, { sort, params, body, constructors }: TypeInfo): string {
  const form = [name, ...printTypes(params)].join(" ");
  if (sort === "abstract") return `abstype ${form}`;
  if (sort === "synonym" && body) return `${form} == ${printTypes([...params, body]).at(-1)}`;
  if (sort !== "algebraic") return `${form} :: type`;
  const alternatives = constructors
    .toSorted(({ span: a }, { span: b }) => (a && b ? a.line - b.line || a.column - b.column : 0))
    .map(({ shownAs, fields, strict }) => {
      const printed = printTypes([...params, ...fields], "argument").slice(params.length);
      return [shownAs, ...printed.map((field, index) => (strict[index] ? `${field}!` : field))].join(" ");
    });
  const oneLine = `${form} ::= ${alternatives.join(" | ")}`;
  if (oneLine.length <= WIDEST_DECLARATION) return oneLine;
  return `${form} ::= ${alternatives.join(` |\n${" ".repeat(form.length + " ::= ".length)}`)}`;
}
