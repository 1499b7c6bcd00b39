// Well-typed Miranda scripts, as a fast-check arbitrary. Each takes one argument, a size that scales its work.
import { Arbitrary, Stream, Value, type Random } from "fast-check";
import { render, smaller, type Phrase } from "./phrases.ts";
import { simplest, Writer } from "./writer.ts";

/** Enough to shrink a script further: its tree, and where the last step was taken. */
interface Progress {
  readonly tree: Phrase;
  readonly place: number;
}

const valueOf = (tree: Phrase, place: number): Value<string> =>
  new Value(render(tree), { tree, place } satisfies Progress);

class Scripts extends Arbitrary<string> {
  generate(random: Random): Value<string> {
    return valueOf(new Writer(random).script(), 0);
  }

  canShrinkWithoutContext(_value: unknown): _value is string {
    return false;
  }

  shrink(_script: string, context: unknown): Stream<Value<string>> {
    const { tree, place } = context as Progress;
    return new Stream(smaller(tree, place, simplest)).map(([next, at]) => valueOf(next, at));
  }
}

export const scripts: Arbitrary<string> = new Scripts();
