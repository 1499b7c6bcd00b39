// A seeded sample of what `npm run stress -- --schedules N` does at length.
import { expect, test } from "vitest";
import { check } from "../differential/check.ts";

const PROGRAMS = 3;
const simulated = { schedules: 5, mostCores: 6 };

test("generated scripts give the same outcome under simulated schedules", async () => {
  let [schedules, stolen] = [0, 0];
  for (let seed = 1; seed <= PROGRAMS; seed++) {
    const { tally, report } = await check({ seed, parallel: true, simulated, timeoutMs: 120_000, shrinkMs: 0 });
    expect(report).toBeUndefined();
    schedules += tally["simulated schedules"] ?? 0;
    stolen += tally["sparks stolen"] ?? 0;
  }
  expect(schedules).toBeGreaterThan((PROGRAMS * simulated.schedules) / 2);
  expect(stolen).toBeGreaterThan(schedules);
});
