// The format of the compiled library: a JSON array with a catalogue on its first line, and then a definition on each.
// The catalogue says where each definition lies, so loading the library parses nothing else.
import type { Constructor, Definition } from "../../core/syntax.ts";
import type { Origin, Span } from "../../../base/source.ts";

/** Each is a file in `library/`, compiled in the scope of `prelude` and `stdenv` where they come before it. */
export const LIBRARY_PARTS: readonly string[] = ["prelude", "stdenv", "parallel", "fused"];

const SEPARATOR = ",\n";

/** Line, column, end line, end column. */
type Position = readonly [number, number, number, number];

export interface ArchivedValue {
  /** In Miranda's notation. */
  readonly type: string;
  readonly arity: number;
  readonly position: Position;
  readonly builtin: string | undefined;
}

export interface Catalogue {
  /** By part, then by name. */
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
  return `[${[JSON.stringify({ ...contents, definitions }), ...lines].join(SEPARATOR)}]\n`;
}

export class Archive {
  readonly catalogue: Catalogue;
  private readonly body: Buffer;

  constructor(bytes: Buffer) {
    const end = bytes.indexOf(SEPARATOR);
    this.catalogue = JSON.parse(bytes.toString("utf8", "[".length, end)) as Catalogue;
    this.body = bytes.subarray(end + SEPARATOR.length);
  }

  decode(name: string): Decoded | undefined {
    const place = this.catalogue.definitions[name];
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
