// Tables for the elementary functions. Each number is the sum of two floats, worked out in fixed point on first use.
const BITS = 128n;
const ONE = 1n << BITS;

const ratio = (top: number, bottom: number): bigint => (BigInt(top) << BITS) / BigInt(bottom);
const times = (a: bigint, b: bigint): bigint => (a * b) / ONE;

/** Adds terms until they vanish. `next` makes term `n` from the one before. */
function series(first: bigint, next: (term: bigint, n: bigint) => bigint): bigint {
  let sum = 0n;
  for (let term = first, n = 1n; term !== 0n; term = next(term, n++)) sum += term;
  return sum;
}

function logOf(top: number, bottom: number): bigint {
  const u = ratio(top - bottom, top + bottom);
  return 2n * series(u, (term, n) => (times(times(term, u), u) * (2n * n - 1n)) / (2n * n + 1n));
}

/** Euler's series, which converges up to 1 and beyond. */
function arctanOf(top: number, bottom: number): bigint {
  const squares = top * top + bottom * bottom;
  const shrinkage = ratio(top * top, squares);
  return series(ratio(top * bottom, squares), (term, n) => (times(term, shrinkage) * 2n * n) / (2n * n + 1n));
}

/** Entry `i` is `table[2 * i] + table[2 * i + 1]`. */
function tabulate(length: number, entry: (index: number) => bigint): Float64Array {
  const table = new Float64Array(2 * length);
  for (let index = 0; index < length; index++) {
    const value = entry(index);
    table[2 * index] = Number(value) / Number(ONE);
    table[2 * index + 1] = Number(value - BigInt(Number(value))) / Number(ONE);
  }
  return table;
}

export const STEPS = 128;

/** 2^(i / STEPS), for i below STEPS. */
export function powersOfTwo(): Float64Array {
  const step = logOf(2, 1) / BigInt(STEPS);
  return tabulate(STEPS, (index) => series(ONE, (term, n) => times(term, step * BigInt(index)) / n));
}

/** log (i / STEPS), for i from 3/4 to 3/2 of STEPS. */
export function logarithms(): Float64Array {
  return tabulate(1.5 * STEPS + 1, (index) => (index < 0.75 * STEPS ? 0n : logOf(index, STEPS)));
}

/** sin (i * pi / STEPS), for a whole turn. */
export function sines(): Float64Array {
  const step = (4n * arctanOf(1, 1)) / BigInt(STEPS);
  const quarter = Array.from({ length: STEPS / 2 + 1 }, (_, index) => {
    const x = step * BigInt(index);
    return series(x, (term, n) => -times(times(term, x), x) / (2n * n * (2n * n + 1n)));
  });
  return tabulate(2 * STEPS, (index) => {
    const sine = quarter[Math.min(index % STEPS, STEPS - (index % STEPS))]!;
    return index < STEPS ? sine : -sine;
  });
}

/** arctan (i / STEPS), for i up to STEPS. */
export function arctangents(): Float64Array {
  return tabulate(STEPS + 1, (index) => arctanOf(index, STEPS));
}
