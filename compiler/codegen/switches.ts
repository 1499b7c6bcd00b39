// Choosing a branch by a constructor's tag or an integer's value.
import { KERNEL } from "../../abi/imports.ts";
import * as L from "../../abi/layout.ts";
import { addressOf, field, hasTag, isNotSmall, tagOf } from "../../abi/words.ts";
import { block, br, brIf, call, type Code, dispatch, type I32, i32, type I64, i64 } from "../../abi/wasm/code.ts";
import { type Label, UNREACHABLE, when } from "../../abi/wasm/code.ts";
import type { Branch, Term } from "../super/syntax.ts";
import type { Frame } from "./frame.ts";
import { isSmall } from "./statics.ts";
import { isFloat } from "./support/numbers.ts";

/** Up to this many branches are tested one by one. */
const FEW = 4;
/** A jump table may have this many entries for each branch. */
const SPARSEST = 4n;

interface Arm {
  readonly key: bigint;
  readonly code: Code;
}

/** The arms are in order. No arm falls through, and where none matches the code leaves by `miss`. */
function search(word: I64, arms: readonly Arm[], miss: Label): Code {
  if (arms.length <= FEW) return [arms.map(({ key, code }) => when(i64.eq(word, i64.const(2n * key)), code)), br(miss)];
  const [least, span] = [arms[0]!.key, arms.at(-1)!.key - arms[0]!.key];
  if (span > SPARSEST * BigInt(arms.length)) {
    const middle = arms.length >> 1;
    const lower = i64.ltS(word, i64.const(2n * arms[middle]!.key));
    return [when(lower, search(word, arms.slice(0, middle), miss)), search(word, arms.slice(middle), miss)];
  }
  const offset = i64.sub(word, i64.const(2n * least));
  return [
    brIf(miss, i32.or(isNotSmall(word), i64.gt(offset, i64.const(2n * span)))),
    table(i32.shr(i32.wrap(offset), 1), arms, least, br(miss)),
  ];
}

function table(index: I32, arms: readonly Arm[], least: bigint, otherwise: Code): Code {
  const choices = Array<number>(Number(arms.at(-1)!.key - least) + 1).fill(arms.length);
  arms.forEach(({ key }, arm) => (choices[Number(key - least)] = arm));
  return dispatch(index, choices, [...arms.map(({ code }) => code), otherwise]);
}

export function translateSwitch(
  frame: Frame,
  { scrutinee, branches, otherwise }: Term & { kind: "switch" },
  translate: (frame: Frame, term: Term) => Code,
): Code {
  const { form, code: held } = frame.value(scrutinee);
  const rest = (): Code => (otherwise ? translate(frame, otherwise) : UNREACHABLE);
  if (form === "float" || branches.length === 0) return rest();
  const word = frame.word(scrutinee);

  const armOf = (branch: Branch): Arm => {
    const inner = frame.fork();
    if (branch.kind !== "con") return { key: BigInt(branch.value), code: translate(inner, branch.body) };
    const live = frame.scope.liveness.before(branch.body);
    const fields = branch.fields.map((variable, index) =>
      live.has(variable.id) ? inner.define(variable, { form: "word", code: field(addressOf(word), index) }) : [],
    );
    return { key: BigInt(branch.con.tag), code: [fields, translate(inner, branch.body)] };
  };
  const arms = branches.map(armOf);
  const sorted = arms.toSorted((a, b) => (a.key < b.key ? -1 : 1));

  if (branches[0]!.kind !== "con") {
    const big = sorted.filter(({ key }) => !isSmall(key));
    const equals = (value: bigint): I32 =>
      i32.eqz(call(KERNEL.compare, word, frame.word({ kind: "literal", literal: { kind: "integer", value } })));
    return [
      big.map(({ key, code }) => when(i32.eqz(isFloat(word)), when(equals(key), code))),
      block((miss) =>
        search(
          word,
          sorted.filter(({ key }) => isSmall(key)),
          miss,
        ),
      ),
      rest(),
    ];
  }
  if (branches.length > FEW) return table(i32.shr(tagOf(word), L.RANK_SHIFT), sorted, 0n, rest());
  const tested = branches.map((branch, index) => {
    const { con } = branch as Branch & { kind: "con" };
    const test =
      form === "flag" ? (con.tag === 0 ? i32.eqz(held) : held) : hasTag(word, L.constructorTag(con.tag, con.arity));
    return !otherwise && index === branches.length - 1 ? arms[index]!.code : when(test, arms[index]!.code);
  });
  return [tested, otherwise ? rest() : []];
}
