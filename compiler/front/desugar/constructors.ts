// Desugars the application of a constructor, which evaluates its strict fields first.
import type { Origin } from "../../../base/source.ts";
import type { Expr } from "../../core/syntax.ts";
import type { ConstructorInfo } from "../names/entities.ts";
import type { Context } from "./context.ts";
import { construct } from "./forms.ts";

export function applyConstructor(
  context: Context,
  info: ConstructorInfo,
  args: readonly Expr[],
  origin?: Origin,
): Expr {
  return context.saturate(info.core.arity, args, origin, (fields) => {
    const evaluateFrom = (start: number): Expr => {
      const index = info.strict.indexOf(true, start);
      if (index < 0) return construct(info.core, ...fields);
      return context.evaluate(fields[index] as Expr, (value) => {
        fields[index] = value;
        return evaluateFrom(index + 1);
      });
    };
    return evaluateFrom(0);
  });
}
