// When a site rests, by a clock that the test moves.
import { expect, test } from "vitest";
import { Memory } from "../../runtime/memory.ts";
import { Accounts } from "../../scheduler/throttle/accounts.ts";
import { ACCOUNTS } from "../../scheduler/tuning.ts";

function setUp() {
  const clock = { ms: 1000, now: () => clock.ms };
  const memory = new Memory(new WebAssembly.Memory({ initial: 16, maximum: 16, shared: true }));
  const accounts = new Accounts(memory, 2 ** 16, clock);
  const rests = (account: number) => accounts.isResting(account, clock.ms);
  /** Gives how long that took. */
  function waitFor(account: number) {
    const start = clock.ms;
    while (rests(account)) clock.ms++;
    return clock.ms - start;
  }
  return { clock, accounts, rests, waitFor };
}

test("each rest in a row is longer", () => {
  const { accounts, waitFor } = setUp();
  const site = accounts.of(2);
  const lengths = [1, 2, 3].map(() => (accounts.credit(site, -1.5 * ACCOUNTS.openingMs), waitFor(site)));
  expect(lengths[0]).toBeGreaterThan(0);
  expect(lengths[1]).toBeGreaterThan(lengths[0]!);
  expect(lengths[2]).toBeGreaterThan(lengths[1]!);
});

test("a site that has gained by one spark may lose more than one that has not", () => {
  const { clock, accounts, rests } = setUp();
  const [proven, other] = [accounts.of(2), accounts.of(3)];
  accounts.earn(proven, 1);
  clock.ms += 1e6;
  for (const site of [proven, other]) accounts.credit(site, -ACCOUNTS.openingMs - 0.5);
  expect([rests(proven), rests(other)]).toEqual([false, true]);
  accounts.credit(proven, -1);
  expect(rests(proven)).toBe(true);
});

test("a site that never gains is pardoned only a few times", () => {
  const { accounts, rests } = setUp();
  const site = accounts.of(2);
  const outcomes = Array.from({ length: ACCOUNTS.pardons + 1 }, () => {
    accounts.obstruct(site, 0.1);
    expect(rests(site)).toBe(true);
    accounts.pardon(site);
    return rests(site);
  });
  expect(outcomes).toEqual([...Array(ACCOUNTS.pardons).fill(false), true]);
});
