// The tests that speculation makes before it goes on.
import { brIf, type Code, f64, i32, type Label, seldomBrIf, set, when } from "../../abi/wasm/code.ts";
import { isNotSmall, isThunk } from "../../abi/words.ts";
import type { Operation } from "../super/syntax.ts";
import type { Frame } from "./frame.ts";
import type { Path } from "./path.ts";
import { skipIndirection } from "./support/entering.ts";

/** Leaves by `no` unless the atoms are ready. What it finds holds on `path` from then on. */
export function requireReady(
  frame: Frame,
  { atoms, small }: Operation & { kind: "ready" },
  path: Path,
  no: Label,
): Code {
  return atoms.map((atom) => {
    const rep = frame.rep(atom);
    if (rep === "float") return small ? seldomBrIf(no, i32.eqz(f64.lt(f64.abs(frame.float(atom)), 2 ** 63))) : [];
    if (rep !== "lazy") {
      if (!small || path.range(atom)) return [];
      path.learn(atom);
      return seldomBrIf(no, isNotSmall(frame.word(atom)));
    }
    const word = frame.scope.locals.add("i64");
    path.learnValue(atom, word);
    return [
      set(word, frame.word(atom)),
      when(isThunk(word), [skipIndirection(word), brIf(no, isThunk(word))]),
      small ? seldomBrIf(no, isNotSmall(word)) : [],
    ];
  });
}
