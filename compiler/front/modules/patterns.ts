// Reads the expressions to the left of `=` and `<-` as patterns.
import { Refusal, plural, refuse } from "../../../base/problems.ts";
import { LIMITS } from "../limits.ts";
import type { Span } from "../../../base/source.ts";
import type { Expression, Name } from "../syntax/tree.ts";
import { CONS, NIL, tupleConstructor } from "../types/primitive.ts";
import { isProduct, type ConstructorInfo, type Names, type Value } from "../names/entities.ts";
import { unknownName } from "../names/suggest.ts";
import { isIrrefutable, type Pattern } from "../names/terms.ts";

/** Strings are spelt out, so that equations share their tests, while the patterns stay within this size. */
const SPELLING_BUDGET = 64;

/** An expression as a head and all of its arguments. */
export function spine(expression: Expression): { readonly head: Expression; readonly args: readonly Expression[] } {
  let head = expression;
  let args: readonly Expression[] = [];
  for (; head.kind === "apply"; head = head.fn) args = args.length === 0 ? head.args : [...head.args, ...args];
  return { head, args };
}

/** The first occurrence of each variable, from left to right. */
export function patternVariables(pattern: Expression): Name[] {
  const found = new Map<string, Name>();
  for (let stack = [pattern], top = stack.pop(); top; top = stack.pop()) {
    if (top.kind === "variable" && !found.has(top.name)) found.set(top.name, { text: top.name, span: top.word });
    const parts =
      top.kind === "apply" ? [top.fn, ...top.args] : top.kind === "tuple" || top.kind === "list" ? top.items : [];
    for (const part of parts.toReversed()) stack.push(part);
  }
  return [...found.values()];
}

export function findConstructor(
  { name: text, word: span }: Expression & { kind: "constructor" },
  names: Names,
): ConstructorInfo {
  const found = names.get(text);
  if (found?.kind !== "constructor") {
    throw new Refusal(unknownName(`the constructor \`${text}\` is not defined`, { text, span }, "constructor", names));
  }
  names.mention?.({ text, span }, found);
  return found;
}

export function constructorPattern(info: ConstructorInfo, args: readonly Pattern[], span: Span): Pattern {
  return { kind: "constructor", info, args, span, irrefutable: isProduct(info) && args.every(isIrrefutable) };
}

export function listPattern(items: readonly Pattern[], span: Span): Pattern {
  return items.reduceRight(
    (tail, item) => constructorPattern(CONS, [item, tail], span),
    constructorPattern(NIL, [], span),
  );
}

/** Reads the patterns of one equation. `declare` gives the value for the first occurrence of a variable. */
export function readPatterns(
  expressions: readonly Expression[],
  names: Names,
  declare: (name: Name) => Value,
): Pattern[] {
  const seen = new Map<string, Value>();
  let size = 0;

  const grow = (parts: number, span: Span): void => {
    size += parts;
    if (size > LIMITS.patternSize) refuse("limit", `these patterns have more than ${LIMITS.patternSize} parts`, span);
  };

  const read = (expression: Expression): Pattern => {
    const { span } = expression;
    grow(1, span);
    switch (expression.kind) {
      case "variable": {
        const name = { text: expression.name, span: expression.word };
        const earlier = seen.get(name.text);
        if (earlier) {
          names.mention?.(name, earlier);
          earlier.used = true;
          return { kind: "repeat", value: earlier, span };
        }
        const value = declare(name);
        seen.set(expression.name, value);
        return { kind: "variable", value, span };
      }
      case "literal": {
        const { literal } = expression;
        if (literal.kind === "float") {
          refuse("syntax", "a pattern cannot hold a fraction", span, "compare with it in a guard");
        }
        const spelt =
          literal.kind === "string" && (literal.value === "" || size + 2 * literal.value.length <= SPELLING_BUDGET);
        if (spelt) grow(2 * literal.value.length, span);
        return { kind: "literal", literal, spelt, span };
      }
      case "tuple":
        return constructorPattern(tupleConstructor(expression.items.length), expression.items.map(read), span);
      case "list":
        grow(expression.items.length, span);
        return listPattern(expression.items.map(read), span);
      default:
        return readApplication(expression);
    }
  };

  const readApplication = (expression: Expression): Pattern => {
    const { span } = expression;
    const { head, args } = spine(expression);
    if (head.kind === "constructor") {
      const info = findConstructor(head, names);
      if (info.fields.length !== args.length) {
        const counts = `has ${plural(info.fields.length, "field")}, but this pattern gives it ${args.length || "none"}`;
        const notes = args.length === 0 ? ["a constructor and its fields need brackets around them"] : [];
        refuse("type", `the constructor \`${head.name}\` ${counts}`, span, ...notes);
      }
      return constructorPattern(info, args.map(read), span);
    }
    const operator = head.kind === "builtin" ? `${head.name}/${args.length}` : "";
    const last = args.at(-1);
    const amount = last?.kind === "literal" && last.literal.kind === "integer" ? last.literal.value : undefined;
    if (operator === "cons/2") return constructorPattern(CONS, args.map(read), span);
    if (amount !== undefined && operator === "negate/1") {
      return { kind: "literal", literal: { kind: "integer", value: -amount }, span };
    }
    if (amount !== undefined && operator === "add/2") {
      grow(2, span);
      return { kind: "plus", pattern: read(args[0] as Expression), amount, span };
    }
    if (operator === "subscript/2") {
      refuse("syntax", "this is not a pattern", span, "Miranda has no bang patterns: evaluate an argument with seq");
    }
    const note =
      head.kind === "variable"
        ? "a pattern such as (x:xs) needs its brackets, and a constructor starts with a capital letter"
        : "a pattern is made of variables, constants, constructors, tuples, lists, `:` and n+k";
    return refuse("syntax", "this is not a pattern", span, note);
  };

  return expressions.map(read);
}
