// What is said of a loop: why it is shared out or not, and what to write instead.
import type { Grade } from "../../abi/statistics.ts";
import type { Variable } from "../super/syntax.ts";

const SHARED = {
  turns: "Its turns are independent, and idle workers take the later ones.",
  calls: "Several of its calls are needed at once, and idle workers take the later ones.",
  elements: "Every element that it builds is needed, and idle workers evaluate the later ones.",
  structure: "It is certain to need more of what it reads, and idle workers evaluate that ahead of it.",
} as const;

const GUESSED: Partial<Record<keyof typeof SHARED, string>> = {
  turns: "Its later turns have independent work that is likely to be needed, and idle workers take it as a guess.",
  calls: "Its later calls are likely to be needed, and idle workers take them as a guess.",
};

/** Each has a reason and a remedy. */
const SEQUENTIAL = {
  inner: ["It is part of one turn of a loop that is shared out.", "Leave it: whole turns make better sparks."],
  producer: [
    "It only builds its result, a piece at a time. Whatever uses the result does the work.",
    "Look at the verdict on the loop that reads it.",
  ],
  consumer: [
    "It does little itself. Any work is in evaluating what it reads, which idle workers can only guess at.",
    "If the elements are costly and all needed, build them with `parmap`, or read them through `parbuffer`.",
  ],
  cheap: [
    "A turn does too little to be worth sharing.",
    "If the loop is long, cut it into rows: `sum [sum [f x y | y <- ys] | x <- xs]`.",
  ],
  chained: [
    "The work of each turn uses ACCUMULATOR from the turn before.",
    "Move what does not use it into a `map` over the input, or make the work inside one turn a map or a sum.",
  ],
  deferred: [
    "A turn leaves its work unevaluated in the result, where idle workers can only guess at it.",
    "If that work is all needed, `force` it in the turn, or spark it with `par`.",
  ],
  effects: [
    "A turn comes to its work only after it has read input or made a spark, which other workers cannot do for it.",
    "Read the input before the loop. Sparks made with `par` are still run.",
  ],
  "early-exit": [
    "It can stop early: whether another turn is needed is known only after the work of this one.",
    "Leave `likely-sparks` on, or count instead, as in `# filter p xs = 0`.",
  ],
  undemanded: [
    "It builds a list, and nothing shows that all the elements are needed, so idle workers can only guess at them. " +
      "`take`, `takewhile`, `hd`, `!`, `and`, `or` and zips can all leave some unused.",
    "Bound the generator and use the whole list, or read it through `parbuffer`.",
  ],
  irregular: [
    "It is not a simple chain of turns, and no two of its calls are certain to be needed at once.",
    "If two calls are independent, name one in a `where` and spark it with `par`.",
  ],
} as const;

export type Verdict = keyof typeof SHARED | keyof typeof SEQUENTIAL;

export interface Words {
  readonly parallel: boolean;
  /** Only a loop that is shared out has one. */
  readonly grade?: Grade;
  readonly message: string;
  /** Empty for a loop that is shared out. */
  readonly remedy: string;
}

const isShared = (verdict: Verdict): verdict is keyof typeof SHARED => verdict in SHARED;

export function wordsFor(verdict: Verdict, grade: Grade = "certain", carried: readonly Variable[]): Words {
  if (isShared(verdict))
    return { parallel: true, grade, message: (grade === "likely" && GUESSED[verdict]) || SHARED[verdict], remedy: "" };
  const [message, remedy] = SEQUENTIAL[verdict];
  return { parallel: false, message: message.replace("ACCUMULATOR", () => accumulators(carried)), remedy };
}

/** The names that the compiler gives to parameters. */
const INVENTED = new Set(["arg", "state", "matched", "field", "value", "operand", "result", "part"]);

function accumulators(carried: readonly Variable[]): string {
  const names = new Set(carried.map(({ name }) => name.replace(/[#~].*/, "")));
  const own = [...names].filter((name) => !INVENTED.has(name));
  return own.length > 0 ? own.map((name) => `\`${name}\``).join(" or ") : "the accumulator";
}
