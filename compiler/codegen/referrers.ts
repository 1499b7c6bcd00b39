// Which code can reach a CAF. A major collection follows this graph, so that a CAF that no code still to run mentions
// is garbage like any other node (book 18.6.2).
import type { Referrer } from "../../abi/image.ts";
import type { Atom, SuperProgram, Term } from "../super/syntax.ts";
import { operationOf, termAtoms, visitTerms } from "../super/walk.ts";

/** The supercombinators that one term calls or builds nodes for, apart from those in its atoms. */
export function codesOf(term: Term): readonly string[] {
  if (term.kind === "latent") return [term.code];
  if (term.kind === "allocate") return term.nodes.flatMap(({ node }) => ("code" in node ? [node.code] : []));
  const operation = operationOf(term);
  return operation?.kind === "call" ? [operation.code] : [];
}

type Entry = { -readonly [K in keyof Referrer]: Referrer[K] } & { references: number[] };

export class Referrers {
  readonly entries: Entry[] = [];
  private readonly codes = new Map<string, number>();
  private readonly cafs = new Map<string, number>();

  constructor(program: SuperProgram) {
    const users = new Map<string, Set<string>>();
    const direct = new Map<string, Set<string>>();
    const note = (table: Map<string, Set<string>>, key: string, value: string): void =>
      void (table.get(key)?.add(value) ?? table.set(key, new Set([value])));
    for (const { name, body } of program.supercombinators) {
      visitTerms(body, (term) => {
        for (const code of codesOf(term)) note(users, code, name);
        const atoms: Atom[] = [...termAtoms(term)];
        for (let atom = atoms.pop(); atom; atom = atoms.pop()) {
          if (atom.kind === "data") atoms.push(...atom.fields);
          else if (atom.kind === "closure") note(users, atom.code, name);
          else if (atom.kind === "caf") note(direct, atom.code, name);
        }
      });
    }
    const link = (names: Iterable<string>, target: number): void => {
      for (const name of names) {
        if (!this.codes.has(name)) this.codes.set(name, this.add({ references: [] }));
        this.entries[this.codes.get(name)!]!.references.push(target);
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
