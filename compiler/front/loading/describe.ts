// Describes the names at the top level of a script, for tools.
import type { NameInfo } from "../script.ts";
import { printType } from "../types/print.ts";
import { LIBRARY_PARTS, libraryPath } from "../modules/archive.ts";
import type { Entity } from "../names/entities.ts";
import type { Scope } from "../modules/scope.ts";

/** The script's own names come first, in the order of the text. */
export function describeNames(scope: Scope): NameInfo[] {
  const library = new Set(LIBRARY_PARTS.map(libraryPath));
  const described = [...scope.keys()].map((name): NameInfo => {
    const entity = scope.get(name) as Entity;
    const { kind, span } = entity;
    return {
      name,
      kind,
      type: kind === "type" || entity.type === undefined ? "type" : printType(entity.type),
      ...(kind === "value" && entity.global !== undefined && { global: entity.global }),
      arity: kind === "value" ? entity.arity : kind === "type" ? entity.params.length : entity.fields.length,
      ...(span && { origin: { span, within: entity.name, shipped: library.has(span.path) } }),
      own: scope.own.has(name),
    };
  });
  const line = ({ origin }: NameInfo): number => origin?.span.line ?? 0;
  return [
    ...described.filter(({ own }) => own).sort((a, b) => line(a) - line(b)),
    ...described.filter(({ own }) => !own),
  ];
}
