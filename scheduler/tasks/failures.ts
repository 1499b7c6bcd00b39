// What becomes of an error that `main` has not asked for.
import * as L from "../../abi/layout.ts";
import type { Failure } from "../../runtime/errors.ts";
import type { Kernel } from "../../runtime/kernel/index.ts";
import type { Mutator } from "../../runtime/mutator.ts";
import { thunkAt } from "../../runtime/nodes.ts";
import { descriptorOf, type Stack, startOf } from "../../runtime/stack.ts";
import type { Values } from "../../runtime/values.ts";

interface FailureParts {
  readonly mutator: Mutator;
  readonly stack: Pick<Stack, "top">;
  readonly values: Pick<Values, "writeFailure">;
  readonly kernel: Pick<Kernel, "publishSlot" | "overwrite">;
}

/** Stores the error in each thunk being evaluated above `floor`, where a demand will raise it (Lester 5.3). */
export function storeFailure(
  { mutator, stack, values, kernel }: FailureParts,
  floor: L.Address,
  failure: Failure,
): void {
  const { memory, control } = mutator;
  const stored = control + L.CONTROL.result;
  values.writeFailure(stored, failure);
  kernel.publishSlot(stored);
  for (let end = stack.top; end > floor; end = startOf(memory, end)) {
    if (descriptorOf(memory, end) !== L.FRAME.update) continue;
    const hole = thunkAt(memory, startOf(memory, end));
    memory.copyWord(hole + L.fieldOffset(0), stored);
    kernel.overwrite(hole, L.KIND.failed, 1);
  }
}
