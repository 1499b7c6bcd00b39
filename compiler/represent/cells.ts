// The constraints of flow analysis. What a place may hold at its top flows along edges, in one direction. What lies
// inside (fields, and a function's argument and result) is unified, which keeps the whole analysis almost linear.

/** A set of these. */
export type Kinds = number;
export const THUNK: Kinds = 1;
export const INTEGER: Kinds = 2;
export const FLOAT: Kinds = 4;
/** Any constructor, or a function. */
export const OTHER: Kinds = 8;
/** Of a function's result: it may come from a tail call of an unknown function. */
export const APPLIED: Kinds = 16;
/** A float where an integer is far more likely: the value of a numeral, or a power of integers. */
export const STRAY: Kinds = 32;
/** A constructor without fields. */
export const NULLARY: Kinds = 64;
export const ANY_VALUE: Kinds = INTEGER | FLOAT | STRAY | OTHER | NULLARY;

export const isMixed = (kinds: Kinds): boolean => (kinds & INTEGER) !== 0 && (kinds & FLOAT) !== 0;

/** What a sum, a difference or a product may be. */
export function arithmetic(left: Kinds, right: Kinds): Kinds {
  const either = left | right;
  const isStray = (left & STRAY && right & (INTEGER | STRAY)) || (right & STRAY && left & INTEGER);
  return (left & right & INTEGER) | (either & FLOAT) | (isStray ? STRAY : 0);
}

export class Cell {
  kinds: Kinds = 0;
  private targets: Cell[] | undefined;
  private watchers: (() => void)[] | undefined;
  private parent: Cell | undefined;
  /** By constructor. Only the root of a unified class has them. */
  private parts: Map<string, Cell[]> | undefined;

  /** It never holds more than `possible`. */
  constructor(readonly possible: Kinds = THUNK | ANY_VALUE) {}

  raise(kinds: Kinds): this {
    if ((kinds & this.possible & ~this.kinds) === 0) return this;
    this.kinds |= kinds & this.possible;
    if (!this.targets && !this.watchers) return this;
    rising.push(this);
    if (rising.length > 1) return this;
    for (let at = 0; at < rising.length; at++) {
      const cell = rising[at]!;
      if (cell.targets) for (const target of cell.targets) target.raise(cell.kinds);
      if (cell.watchers) for (const watcher of cell.watchers) watcher();
    }
    rising.length = 0;
    return this;
  }

  /** A cell outside the analysis, which holds what either does. */
  joined(other: Cell | undefined): Cell {
    return new Cell(this.possible).raise(this.kinds | (other?.kinds ?? 0));
  }

  /** Calls `watcher` now, and whenever the cell rises. */
  watch(watcher: () => void): void {
    (this.watchers ??= []).push(watcher);
    watcher();
  }

  flowTo(target: Cell): void {
    this.connect(target);
    if (this.possible & target.possible & OTHER) this.unify(target);
  }

  /** The cells for the fields of one constructor. */
  fields(key: string, count: number): readonly Cell[] {
    const parts = (this.root().parts ??= new Map<string, Cell[]>());
    let cells = parts.get(key);
    if (!cells) {
      parts.set(key, (cells = []));
      while (cells.length < count) cells.push(new Cell());
    }
    return cells;
  }

  private connect(target: Cell): void {
    (this.targets ??= []).push(target);
    target.raise(this.kinds);
  }

  private root(): Cell {
    if (!this.parent) return this;
    let cell = this.parent;
    for (; cell.parent; cell = cell.parent) cell.parent = cell.parent.parent ?? cell.parent;
    return (this.parent = cell);
  }

  /** From now on, the two have the same insides. */
  unify(other: Cell): void {
    const first = this.root();
    const second = other.root();
    if (first === second) return;
    if (!second.parts) return void (second.parent = first);
    if (!first.parts) return void (first.parent = second);
    const pending = [this, other];
    while (pending.length > 0) {
      const one = pending.pop()!.root();
      const two = pending.pop()!.root();
      if (one === two) continue;
      const kept = (one.parts?.size ?? 0) >= (two.parts?.size ?? 0) ? one : two;
      const merged = kept === one ? two : one;
      merged.parent = kept;
      merged.parts?.forEach((cells, key) => {
        const twins = kept.parts!.get(key);
        if (!twins) return void kept.parts!.set(key, cells);
        cells.forEach((cell, index) => {
          cell.connect(twins[index]!);
          twins[index]!.connect(cell);
          pending.push(cell, twins[index]!);
        });
      });
      merged.parts = undefined;
    }
  }
}

/** The cells whose rise has yet to be passed on. Only the outermost `raise` works through it. */
const rising: Cell[] = [];
