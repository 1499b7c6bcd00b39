// Offers the top-level definitions of a script to the linker.
import type { Expr } from "../../core/syntax.ts";
import type { Value } from "../names/entities.ts";
import type { Module } from "../modules/module.ts";
import type { Binding } from "../names/terms.ts";
import type { Span } from "../../../base/source.ts";
import { conformalPart, conformalTuple, desugarFunction } from "./bindings.ts";
import { Context } from "./context.ts";
import type { Linker } from "./linker.ts";

function offer(
  linker: Linker,
  global: string,
  within: string,
  span: Span,
  shipped: boolean,
  make: (context: Context) => Expr,
): void {
  linker.provide(global, () => {
    const context = new Context(linker, global, within, shipped);
    return { value: make(context), origin: context.origin(span) };
  });
}

function globalOf(value: Value): string {
  return value.global as string;
}

export function provideBinding(binding: Binding, linker: Linker, shipped: boolean): void {
  const { values, span } = binding;
  const first = values[0] as Value;
  if (binding.kind === "function") {
    return offer(linker, globalOf(first), first.name, span, shipped, (context) => desugarFunction(context, binding));
  }
  const holder = `${globalOf(first)}-pattern`;
  offer(linker, holder, first.name, span, shipped, (context) => conformalTuple(context, binding));
  values.forEach((value, index) => {
    const select = (context: Context): Expr => conformalPart(context, linker.require(holder), binding, index);
    offer(linker, globalOf(value), value.name, value.span, shipped, select);
  });
}

/** Gives the names of the script's own globals. The script that includes it comes later, and replaces its free values. */
export function provideModule({ scope, bindings, missing }: Module, linker: Linker): string[] {
  for (const value of missing) {
    const { name, span } = value;
    const message = `${name} is specified but not defined`;
    offer(linker, globalOf(value), name, span, scope.shipped, (context) => {
      return { kind: "fail", message, origin: context.origin(span) };
    });
  }
  for (const binding of bindings) provideBinding(binding, linker, scope.shipped);
  const globals: string[] = [];
  for (const entity of scope.own.values()) {
    if (entity.kind === "value") globals.push(globalOf(entity));
    else if (entity.kind === "type" && entity.sort === "algebraic") {
      linker.types.set(
        entity.global,
        entity.constructors.map(({ core }) => core),
      );
    }
  }
  return globals;
}
