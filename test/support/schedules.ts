// Every policy on 2 and on 4 workers.
import { readdirSync } from "node:fs";
import { shippedFile } from "../../primitives/shipped.ts";
import { POLICIES } from "../../scheduler/policies/index.ts";

const EXAMPLES = shippedFile("examples/policies");

const SCHEDULES = [
  ...POLICIES.map(({ name }) => name),
  ...readdirSync(EXAMPLES).map((file) => `${EXAMPLES}/${file}`),
].flatMap((policy) => [2, 4].map((workers) => ({ policy, workers })));

/** The schedules are dealt out to the programs, `share` each. Under `npm run test:policies` each has them all. */
export function schedulesFor(program: number, share: number) {
  if (process.env.ARIEL_EVERY_POLICY) return SCHEDULES;
  return Array.from({ length: share }, (_, turn) => SCHEDULES[(program * share + turn) % SCHEDULES.length]!);
}
