// Desugars expressions.
import { LOCAL_PIECE } from "../../core/pieces.ts";
import type { Expr } from "../../core/syntax.ts";
import type { Term } from "../names/terms.ts";
import type { Span } from "../../../base/source.ts";
import { applyBuiltin } from "./builtins.ts";
import { desugarComprehension } from "./comprehensions.ts";
import { applyConstructor } from "./constructors.ts";
import type { Context } from "./context.ts";
import { apply, lambda, list, local, text, truth } from "./forms.ts";

export function desugar(context: Context, term: Term): Expr {
  const each = (terms: readonly Term[]): Expr[] => terms.map((part) => desugar(context, part));
  switch (term.kind) {
    case "value":
    case "constructor":
    case "builtin":
      return applyTerm(context, term, [], term.span);
    case "literal":
      return term.literal.kind === "string" ? text(term.literal.value) : { kind: "literal", literal: term.literal };
    case "apply":
      return applyTerm(context, term.fn, each(term.args), term.span);
    case "section":
      return context.share(each([term.operand]), (operand) => {
        const param = context.fresh("x");
        const body = applyTerm(context, term.operator, [local(param), ...operand], term.span);
        return lambda([param], body, context.origin(term.span));
      });
    case "relation":
      return context.share(each(term.operands), (operands) =>
        term.operators
          .map((operator, index) => applyTerm(context, operator, operands.slice(index, index + 2), term.span))
          .reduceRight((rest, test) => context.conditional(test, rest, truth(false))),
      );
    case "list":
      return list(each(term.items), term.tail && desugar(context, term.tail));
    case "comprehension":
      return desugarComprehension(context, term, (part) => desugar(context, part));
    case "pieces":
      return desugarPieces(context, term);
    case "unknown":
      throw new Error("a script with an undefined name was desugared");
  }
}

function applyTerm(context: Context, fn: Term, args: readonly Expr[], span: Span): Expr {
  const origin = context.origin(span);
  switch (fn.kind) {
    case "builtin":
      return applyBuiltin(context, fn, args, span);
    case "constructor":
      return applyConstructor(context, fn.info, args, origin);
    case "apply":
      return applyTerm(context, fn.fn, [...fn.args.map((arg) => desugar(context, arg)), ...args], span);
    case "value": {
      const { builtin, global } = fn.value;
      if (builtin !== undefined) return applyBuiltin(context, { kind: "builtin", name: builtin, span }, args, span);
      return apply(global === undefined ? context.meaning(fn.value) : context.linker.require(global), args, origin);
    }
    default:
      return apply(desugar(context, fn), args, origin);
  }
}

function desugarPieces(context: Context, { pieces, body, closed }: Term & { kind: "pieces" }): Expr {
  if (!closed) {
    const names = pieces.map(({ value }) => context.bind(value, LOCAL_PIECE));
    const bindings = pieces.map(({ term }, index) => ({ name: names[index] as string, value: desugar(context, term) }));
    return { kind: "letrec", bindings, body: desugar(context, body) };
  }
  for (const { value, term } of pieces) {
    const name = context.freshGlobal();
    context.linker.provide(name, () => ({ value: desugar(context, term), origin: context.origin(term.span) }));
    context.meanings.set(value, context.linker.require(name));
  }
  return desugar(context, body);
}
