// Which code can reach a CAF. A major collection follows this graph, so that a CAF that no code still to run mentions
// is garbage like any other node (book 18.6.2).
import type { Referrer } from "../../abi/image.ts";
import type { SuperProgram } from "../super/syntax.ts";
import { forEachCode } from "../super/walk.ts";

type Entry = { -readonly [K in keyof Referrer]: Referrer[K] } & { references: number[] };

export class Referrers {
  readonly entries: Entry[] = [];
  private readonly codes = new Map<string, number>();
  private readonly cafs = new Map<string, number>();

  constructor(program: SuperProgram) {
    const users = new Map<string, string[]>();
    const direct = new Map<string, string[]>();
    for (const { name, body } of program.supercombinators) {
      forEachCode(body, (code, isCaf) => {
        const table = isCaf ? direct : users;
        const names = table.get(code);
        if (!names) table.set(code, [name]);
        else if (names.at(-1) !== name) names.push(name);
      });
    }
    const link = (names: readonly string[], target: number): void => {
      for (const name of names) {
        let index = this.codes.get(name);
        if (index === undefined) this.codes.set(name, (index = this.add({ references: [] })));
        this.entries[index]!.references.push(target);
      }
    };
    for (const [caf, names] of direct) {
      this.cafs.set(caf, this.add({ references: [], caf: true }));
      link(names, this.cafs.get(caf)!);
    }
    // A map's iteration takes in what is added meanwhile.
    for (const [code, index] of this.codes) link(users.get(code) ?? [], index);
  }

  add(entry: Entry): number {
    return this.entries.push(entry) - 1;
  }

  /** Undefined for code that reaches no CAF. */
  ofCode(name: string): number | undefined {
    return this.codes.get(name);
  }

  ofCaf(name: string): number {
    return this.cafs.get(name)!;
  }

  /** Says how a collection marks the referrer. */
  locate(index: number | undefined, place: Pick<Referrer, "address" | "code">): void {
    if (index !== undefined) Object.assign(this.entries[index]!, place);
  }
}
