// When a site rests, by a clock that the test moves.
import { expect, test } from "vitest";
import { ACCOUNT } from "../../abi/layout.ts";
import { Memory } from "../../runtime/memory.ts";
import { Accounts } from "../../scheduler/throttle/accounts.ts";
import { ACCOUNTS } from "../../scheduler/tuning.ts";

function setUp() {
  const clock = { ms: 1000, now: () => clock.ms };
  const memory = new Memory(new WebAssembly.Memory({ initial: 16, maximum: 16, shared: true }));
  const accounts = new Accounts(memory, 2 ** 16, clock);
  const rests = (account: number, likely = true) => accounts.isResting(account, clock.ms, likely);
  /** Gives how long that took. */
  function waitFor(account: number) {
    const start = clock.ms;
    while (rests(account)) clock.ms++;
    return clock.ms - start;
  }
  return { clock, memory, accounts, rests, waitFor };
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

test("a site whose sparks come too early is pardoned while they are seldom", () => {
  const { clock, accounts, rests } = setUp();
  const site = accounts.of(2);
  const outcomes = [100, 100, 100, 100, 1].map((pauseMs) => {
    clock.ms += pauseMs;
    accounts.charge(site, 0.5);
    accounts.obstruct(site, 0.1);
    expect(rests(site)).toBe(true);
    accounts.pardon(site, false);
    return rests(site);
  });
  expect(outcomes).toEqual([false, false, false, false, true]);
});

test("the losses of guesses do not keep proven work from its trial", () => {
  const { clock, accounts, rests, memory } = setUp();
  const site = accounts.of(2);
  memory.set(site + ACCOUNT.started, ACCOUNTS.trials);
  for (let key = 3; !rests(site) && key < 100; key++) accounts.charge(accounts.of(key), 0.5);
  expect([rests(site, true), rests(site, false)]).toEqual([true, false]);
  expect([true, false].map((likely) => accounts.isPromising(site, clock.ms, likely))).toEqual([false, true]);
  accounts.charge(site, 1.5 * ACCOUNTS.openingMs);
  expect(rests(site, false)).toBe(true);
});
