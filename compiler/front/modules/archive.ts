// The format of the compiled library: a JSON array with a catalogue on its first line, and then a definition on each.
// The catalogue says where each definition lies, so loading the library parses nothing else. The containers have a
// catalogue of their own, on the last line, which only a script that includes one pays for.
import type { Constructor, Definition } from "../../core/syntax.ts";
import type { Origin, Span } from "../../../base/source.ts";

const CONTAINERS = "containers/";

/** The part behind each `%include <name>` that Ariel ships. */
export const SHIPPED_MODULES: ReadonlyMap<string, string> = new Map([
  ["parallel", "parallel"],
  ["synch", "synch"],
  ...["map", "set", "array"].map((name) => [name, CONTAINERS + name] as const),
]);

/** The parts whose names are in scope in all those that follow them. */
export const FOUNDATIONS: readonly string[] = ["prelude", "stdenv", `${CONTAINERS}tree`];

/** Each is a file in `library/`, and the prefix of its globals. */
export const LIBRARY_PARTS: readonly string[] = [
  ...["prelude", "stdenv", "parallel", "synch", "fused"],
  ...["tree", "map", "set", "array"].map((name) => CONTAINERS + name),
];

/** Takes the name of a part, a global or a type. */
export const isInContainers = (name: string): boolean => name.startsWith(CONTAINERS);

const SEPARATOR = ",\n";
const END = "]\n";

/** Line, column, end line, end column. */
type Position = readonly [number, number, number, number];

export interface ArchivedValue {
  /** In Miranda's notation. */
  readonly type: string;
  readonly arity: number;
  readonly position: Position;
  readonly builtin: string | undefined;
}

/** An abstract type. If it has a shower, that is among the values. */
export interface ArchivedType {
  readonly arity: number;
  readonly position: Position;
}

export interface Catalogue {
  /** By part, then by name. */
  readonly abstract: Readonly<Record<string, Readonly<Record<string, ArchivedType>>>>;
  readonly exports: Readonly<Record<string, Readonly<Record<string, ArchivedValue>>>>;
  /** The offset of each after the first line, and its length, in bytes. */
  readonly definitions: Readonly<Record<string, readonly [offset: number, length: number]>>;
  readonly types: Readonly<Record<string, readonly Constructor[]>>;
}

export interface Decoded {
  readonly definition: Definition;
  readonly uses: readonly string[];
}

export function libraryPath(part: string): string {
  return `<${part}>`;
}

export function encodeSpan({ line, column, endLine, endColumn }: Span): Position {
  return [line, column, endLine, endColumn];
}

export function decodeSpan(part: string, [line, column, endLine, endColumn]: Position): Span {
  return { path: libraryPath(part), line, column, endLine, endColumn };
}

export function encodeArchive(contents: Omit<Catalogue, "definitions">, all: readonly Definition[]): string {
  const definitions: Record<string, [number, number]> = {};
  let offset = 0;
  const lines = all.map((definition) => {
    const line = encodeDefinition(definition);
    const length = Buffer.byteLength(line);
    definitions[definition.name] = [offset, length];
    offset += length + SEPARATOR.length;
    return line;
  });
  const catalogue = (containers: boolean): string => {
    const tables = Object.entries({ ...contents, definitions }).map(([key, table]) => {
      return [key, Object.fromEntries(Object.entries(table).filter(([name]) => isInContainers(name) === containers))];
    });
    return JSON.stringify(Object.fromEntries(tables));
  };
  return `[${[catalogue(false), ...lines, catalogue(true)].join(SEPARATOR)}${END}`;
}

export class Archive {
  private readonly main: Catalogue;
  private containers: Catalogue | undefined;
  private readonly body: Buffer;

  constructor(bytes: Buffer) {
    const end = bytes.indexOf(SEPARATOR);
    this.main = JSON.parse(bytes.toString("utf8", "[".length, end)) as Catalogue;
    this.body = bytes.subarray(end + SEPARATOR.length, -END.length);
  }

  /** The catalogue that lists a part or a global. */
  catalogueOf(name: string): Catalogue {
    if (!isInContainers(name)) return this.main;
    const { body } = this;
    return (this.containers ??= JSON.parse(body.toString("utf8", body.lastIndexOf("\n"))) as Catalogue);
  }

  /** The algebraic types of the catalogues that have been used. */
  get types(): Catalogue["types"] {
    return { ...this.main.types, ...this.containers?.types };
  }

  decode(name: string): Decoded | undefined {
    const place = this.catalogueOf(name).definitions[name];
    return place && decodeDefinition(name, this.body.toString("utf8", place[0], place[0] + place[1]));
  }
}

/** All the origins in a definition share a file and a name, which are stored once. */
function encodeDefinition(definition: Definition): string {
  const tree = JSON.stringify(definition, (key, value: unknown) => {
    if (key === "origin" && value) return encodeSpan((value as Origin).span);
    return typeof value === "bigint" ? String(value) : value;
  });
  return `[${JSON.stringify(definition.origin?.within ?? "")},${tree}]`;
}

function decodeDefinition(name: string, text: string): Decoded {
  const part = name.slice(0, name.indexOf("."));
  const [within, tree] = JSON.parse(text) as [string, unknown];
  const uses: string[] = [];
  const restore = (node: Record<string, unknown>): void => {
    if (node.kind === "global") uses.push(node.name as string);
    if (node.kind === "integer") node.value = BigInt(node.value as string);
    for (const key in node) {
      const child = node[key];
      if (key === "origin") node[key] = { span: decodeSpan(part, child as Position), within, shipped: true };
      else if (typeof child === "object") restore(child as Record<string, unknown>);
    }
  };
  restore(tree as Record<string, unknown>);
  return { definition: tree as Definition, uses };
}
