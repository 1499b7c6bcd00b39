// Every primitive operation of Core, with what it asks of its arguments.

/**
 * `num`, `char` and `whnf` are evaluated to WHNF; `text` is a list of characters, evaluated completely;
 * `deep` is evaluated as far as the operation goes; `lazy` is left alone. The order is left to right.
 */
export type Operand = "num" | "char" | "whnf" | "text" | "deep" | "lazy";

export interface Signature {
  readonly operands: readonly Operand[];
  /** `integer` and `float` are always of that kind; `num` may be either; `never` is an error; `any` is a part of an operand. */
  readonly result: "integer" | "float" | "num" | "bool" | "char" | "unit" | "data" | "any" | "never";
  /** It reads or changes the world, so it happens once, and only when `main` demands it. */
  readonly effect?: boolean;
}

const arithmetic = { operands: ["num", "num"], result: "num" } as const;
const comparison = { operands: ["deep", "deep"], result: "bool" } as const;
const real = { operands: ["num"], result: "float" } as const;
const numeral = { operands: ["num"], result: "data" } as const;
const enquiry = { operands: ["text"], result: "data", effect: true } as const;
const input = { operands: [], result: "data", effect: true } as const;

/** What the containers in `library/` are built on. A block is one node with up to 4095 lazy fields. */
const BLOCKS = {
  /** The block of a list's elements. It evaluates the spine. */
  pack: { operands: ["whnf"], result: "data" },
  /** The list of a block's fields, which it leaves as they are. */
  unpack: { operands: ["whnf"], result: "data" },
  /** Given n and a list of (index, value), the block of n lists, each with the values for its index, the last first. */
  bucket: { operands: ["num", "whnf"], result: "data" },
  /** The value of a block's field, by its index from 0. */
  field: { operands: ["whnf", "num"], result: "any" },
  /** Given a view and some contents, a value that holds the contents, but is compared and forced as the view is. */
  seal: { operands: ["lazy", "whnf"], result: "data" },
  unseal: { operands: ["whnf"], result: "any" },
} as const satisfies Record<string, Signature>;

export type BlockPrimitive = keyof typeof BLOCKS;
export const isBlockPrimitive = (op: string): op is BlockPrimitive => Object.hasOwn(BLOCKS, op);

const TABLE = {
  add: arithmetic,
  subtract: arithmetic,
  multiply: arithmetic,
  power: arithmetic,
  divide: { operands: ["num", "num"], result: "float" },
  div: { operands: ["num", "num"], result: "integer" },
  mod: { operands: ["num", "num"], result: "integer" },
  negate: { operands: ["num"], result: "num" },
  entier: { operands: ["num"], result: "integer" },
  integer: { operands: ["num"], result: "bool" },
  sqrt: real,
  sin: real,
  cos: real,
  arctan: real,
  exp: real,
  log: real,
  log10: real,

  eq: comparison,
  ne: comparison,
  lt: comparison,
  le: comparison,
  gt: comparison,
  ge: comparison,

  code: { operands: ["char"], result: "integer" },
  decode: { operands: ["num"], result: "char" },

  shownum: numeral,
  showhex: numeral,
  showoct: numeral,
  showfloat: { operands: ["num", "num"], result: "data" },
  showscaled: { operands: ["num", "num"], result: "data" },
  numval: { operands: ["text"], result: "num" },

  error: { operands: ["text"], result: "never" },
  /** Evaluates every part of a value. */
  force: { operands: ["deep"], result: "unit" },
  /** Offers its operand as a spark. It changes no result, but it is not dead code. */
  spark: { operands: ["lazy"], result: "unit" },
  /** A gate of `<synch>`, given the cells that it stands for and what lies behind it. It changes no result. */
  meet: { operands: ["num", "lazy"], result: "unit", effect: true },
  /** Whether another worker can reach the thunk. Only the placing of sparks uses it, between two ways to one value. */
  published: { operands: ["lazy"], result: "bool" },

  /** `$*`. */
  arguments: { operands: [], result: "data" },
  /** `$-` and `$:-`: each stands once in the program, as a constant. */
  stdin: input,
  stdinb: input,
  read: enquiry,
  readb: enquiry,
  filemode: enquiry,
  filestat: enquiry,
  getenv: enquiry,
  system: enquiry,
  /** Given a type and an expression, both as text, shows the expression's value in the script's scope. */
  evaluate: { operands: ["text", "text"], result: "data", effect: true },

  ...BLOCKS,
} as const satisfies Record<string, Signature>;

export type Primitive = keyof typeof TABLE;
export const PRIMITIVES: Readonly<Record<Primitive, Signature>> = TABLE;

/** The constructors of `sys_message`, by tag. A `stream` is written as it is produced. */
export const MESSAGES = [
  { name: "Stdout", fields: ["stream"] },
  { name: "Stderr", fields: ["stream"] },
  { name: "Closefile", fields: ["text"] },
  { name: "Appendfile", fields: ["text"] },
  { name: "System", fields: ["text"] },
  { name: "Exit", fields: ["num"] },
  { name: "Stdoutb", fields: ["stream"] },
  { name: "Appendfileb", fields: ["text"] },
  { name: "Tofile", fields: ["text", "stream"] },
  { name: "Tofileb", fields: ["text", "stream"] },
] as const;

export type MessageName = (typeof MESSAGES)[number]["name"];
