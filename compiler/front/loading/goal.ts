// Finds or checks what is to be evaluated: `main`, or an expression in the scope of the script.
import { refuse, type Problems } from "../../../base/problems.ts";
import type { SourceFile } from "../../../base/source.ts";
import type { Goal } from "../script.ts";
import { normaliseText } from "../syntax/decode.ts";
import { tokenise } from "../syntax/lexer.ts";
import { parseCommand, parseTypeText } from "../syntax/parser.ts";
import type * as Tree from "../syntax/tree.ts";
import { convertType } from "../types/convert.ts";
import { inferGroups } from "../types/infer.ts";
import { constantDraft } from "../modules/clauses.ts";
import { layered, newValue, type Value } from "../names/entities.ts";
import { GOAL_PREFIX } from "./loader.ts";
import { resolveTopLevel } from "../modules/resolve.ts";
import type { Scope } from "../modules/scope.ts";
import { similarNames } from "../../../base/spelling.ts";
import type { Binding } from "../names/terms.ts";

export const EXPRESSION_PATH = "<expression>";

export interface CheckedGoal {
  readonly value: Value | undefined;
  readonly bindings: readonly Binding[];
}

export function checkRunnable({ free }: Tree.Script): void {
  const note = "it belongs in a script that another includes; `ariel eval` and `ariel repl` can load this one";
  if (free) refuse("syntax", "a script that is run cannot have %free", free.span, note);
}

/** The text of each expression is added to `files`. */
export function checkGoal(
  goal: Goal,
  scope: Scope,
  path: string | undefined,
  files: Map<string, SourceFile>,
  problems: Problems,
): CheckedGoal {
  if (goal.kind === "none") return { value: undefined, bindings: [] };
  if (goal.kind === "expression") return checkExpression(goal, scope, files, problems);
  const value = scope.get("main");
  if (value?.kind === "value") return { value, bindings: [] };
  const [similar] = similarNames("main", scope.own.keys());
  const note = similar ? `is \`${similar}\` a misspelling of it?` : 'add a definition such as  main = "hello\\n"';
  return refuse("name", `${path ?? "the script"} does not define \`main\``, undefined, note);
}

function checkExpression(
  goal: Goal & { kind: "expression" },
  scope: Scope,
  files: Map<string, SourceFile>,
  problems: Problems,
): CheckedGoal {
  const texts = [...(goal.previous ?? []), goal.text];
  const usesPrevious = (text = ""): boolean =>
    text.includes("$$") && tokenise("", text).some((token) => token.text === "$$");
  let first = texts.length - 1;
  while (first > 0 && usesPrevious(texts[first])) first--;

  const bindings: Binding[] = [];
  let previous: Value | undefined;
  for (let index = first; index < texts.length; index++) {
    const last = index === texts.length - 1;
    const path = last ? EXPRESSION_PATH : `<expression ${index + 1}>`;
    const text = normaliseText(texts[index] ?? "");
    files.set(path, { path, text, shipped: false });
    const right = parseCommand(path, text);
    const { span } = (right.alternatives[0] as Tree.Alternative).value;
    const value = newValue(EXPRESSION_PATH, span, `${GOAL_PREFIX}.expression${last ? "" : index + 1}`);
    if (last && goal.type !== undefined) {
      value.type = convertType(parseTypeText(goal.type), scope);
      value.specified = true;
    }
    const names = previous ? layered(new Map([["$$", previous]]), scope) : scope;
    const draft = constantDraft({ text: value.name, span }, right);
    const groups = resolveTopLevel([{ draft, values: [value] }], names, problems);
    inferGroups(groups, problems, true);
    bindings.push(...groups.flatMap((group) => group.bindings));
    previous = value;
  }
  return { value: previous, bindings };
}
