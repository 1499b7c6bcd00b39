// Cuts program text into tokens. A fault becomes an `error` token, which the parser reports when it gets there.
import type { Literal } from "../../core/syntax.ts";
import type { Span } from "../../../base/source.ts";
import { BIRD_TRACK } from "./decode.ts";
import { syntaxError, type Finding } from "./findings.ts";
import { matchAt, scanCharacter, scanNumeral, scanString, type Scanned } from "./literals.ts";
import { strayCharacter } from "./stray.ts";
import { nextTabStop } from "../../../base/spans.ts";

export type TokenKind =
  | "name"
  | "constructor"
  /** `$name` or `$Name`. */
  | "infix"
  | "literal"
  /** One or more stars: a type variable, or multiplication. */
  | "stars"
  /** A keyword, directive, operator or bracket. */
  | "symbol"
  /** A file name, with its quotes or angle brackets. */
  | "path"
  | "error"
  | "end";

export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  readonly span: Span;
  /** The column for the offside rule, which an indented `%insert` shifts. */
  readonly indent: number;
  readonly literal: Literal | undefined;
  readonly problem: Finding | undefined;
}

export const KEYWORDS: ReadonlySet<string> = new Set([
  "abstype",
  "div",
  "if",
  "mod",
  "otherwise",
  "readvals",
  "show",
  "type",
  "where",
  "with",
]);
export const DIRECTIVES: ReadonlySet<string> = new Set(["%include", "%export", "%free", "%insert", "%list", "%nolist"]);

/** Symbols that start no longer one. */
const PUNCTUATION = "()[]{},;^#";
const WORD = /[A-Za-z][\w']*/y;
const STARS = /\*+/y;
const SYMBOL = /::=|\$:-|\$[-+*$]|::|\+\+|--|->|<-|<=|>=|~=|==|\\\/|\/\/|\.\.|&(?!&)|[-+/.!~<>=:|]/y;
/** Underlining as nroff writes it: an underscore and a backspace before each character. */
const UNDERLINED = /_[\b][<>]|(?:%|_[\b]%)?(?:_[\b][a-z])+/y;
const PATH = /"[^"\n]*"|<[^>\n]*>/y;
/** White space beyond ASCII, such as the no-break spaces in text pasted from a page. */
const WIDE_SPACE = /[\p{Zs}\f\v]/u;
const INVISIBLE = /[\u200b-\u200d\u2060\ufeff]/;

const isDigit = (character: string): boolean => character >= "0" && character <= "9";
const isLetter = (character: string): boolean =>
  (character >= "a" && character <= "z") || (character >= "A" && character <= "Z");

export function isConstructorName(name: string): boolean {
  return name.charAt(0) <= "Z";
}

/** The last token is always `end`. */
export function tokenise(path: string, text: string): Token[] {
  return new Lexer(path, text).run();
}

function fault({ message, notes, repaired }: Extract<Scanned, { message: string }>, span: Span): Finding {
  const fix = repaired === undefined ? undefined : { span, text: repaired };
  return syntaxError(message, span, ...notes.map((note) => ({ note, fix })));
}

class Lexer {
  private readonly path: string;
  private readonly text: string;
  private readonly tokens: Token[] = [];
  private offset = 0;
  private line = 1;
  private column = 1;
  /** The columns so far on this line that the offside rule does not count, since nobody can see them. */
  private unseen = 0;
  /** The directive whose file names may come next. */
  private directive: string | undefined;

  constructor(path: string, text: string) {
    this.path = path;
    this.text = text;
  }

  run(): Token[] {
    const { text, tokens, path } = this;
    while (this.offset < text.length) {
      const character = text.charAt(this.offset);
      if (character === " ") {
        this.offset++;
        this.column++;
      } else if (character === "\n" || character === "\t" || character === BIRD_TRACK) this.advance(this.offset + 1);
      else if (character === "|" && text[this.offset + 1] === "|") this.skipComment();
      else this.scanToken(character);
    }
    const { endLine: line, endColumn: column } = tokens.at(-1)?.span ?? { endLine: 1, endColumn: 1 };
    const span = { path, line, column, endLine: line, endColumn: column + 1 };
    tokens.push({ kind: "end", text: "", span, indent: 0, literal: undefined, problem: undefined });
    return tokens;
  }

  private skipComment(): void {
    const end = this.text.indexOf("\n", this.offset);
    this.offset = end < 0 ? this.text.length : end;
  }

  private scanToken(character: string): void {
    const { text, offset } = this;
    const following = text.charAt(offset + 1);
    if (this.directive !== undefined && this.scanPath(character)) return;
    if (isLetter(character)) {
      const word = this.match(WORD, offset);
      const kind = KEYWORDS.has(word) ? "symbol" : isConstructorName(word) ? "constructor" : "name";
      return this.emit(kind, offset + word.length);
    }
    if (PUNCTUATION.includes(character)) return this.emit("symbol", offset + 1);
    if (isDigit(character) || (character === "." && isDigit(following))) return this.literal(scanNumeral(text, offset));
    if (character === '"') return this.literal(scanString(text, offset));
    if (character === "'") return this.literal(scanCharacter(text, offset));
    if (character === "*") return this.emit("stars", offset + this.match(STARS, offset).length);
    if (character === "$" && isLetter(following)) {
      return this.emit("infix", offset + 1 + this.match(WORD, offset + 1).length);
    }
    if (character === "%" && isLetter(following)) return this.scanDirective(`%${this.match(WORD, offset + 1)}`);
    if ((character === "_" || character === "%") && this.scanUnderlined()) return;
    const symbol = following === "=" && "/!".includes(character) ? "" : this.match(SYMBOL, offset);
    if (symbol !== "") this.emit("symbol", offset + symbol.length);
    else if (WIDE_SPACE.test(character)) this.advance(offset + 1);
    else if (INVISIBLE.test(character)) {
      this.advance(offset + 1);
      this.unseen++;
    } else this.literal(strayCharacter(text, offset));
  }

  /** A keyword or a directive may be underlined, and an underlined `<` or `>` means "or equal". */
  private scanUnderlined(): boolean {
    const written = this.match(UNDERLINED, this.offset);
    const word = written.replaceAll("_\b", "");
    const end = this.offset + written.length;
    if (word.startsWith("%")) this.scanDirective(word, end);
    else if (word === "<" || word === ">") this.emit("symbol", end, undefined, `${word}=`);
    else if (KEYWORDS.has(word)) this.emit("symbol", end, undefined, word);
    else return false;
    return true;
  }

  private scanDirective(word: string, end = this.offset + word.length): void {
    if (word === "%list" || word === "%nolist") return this.advance(end);
    if (word === "%lex" || word === "%bnf") {
      const notes = ["it is an experiment that the Miranda manual leaves out; write the analyser as functions"];
      return this.literal({ end, message: `${word} is not supported`, notes });
    }
    if (!DIRECTIVES.has(word)) {
      const notes = [`the directives are ${[...DIRECTIVES].join(", ")}; a remainder is written a mod b`];
      return this.literal({ end, message: `${word} is not a directive`, notes });
    }
    this.emit("symbol", end, undefined, word);
    this.directive = word;
  }

  /** One file name follows `%include` or `%insert`; any number stand among the names and signs after `%export`. */
  private scanPath(character: string): boolean {
    const path = this.match(PATH, this.offset);
    const amongExports = path !== "" || isLetter(character) || character === "+" || character === "-";
    if (this.directive !== "%export" || !amongExports) this.directive = undefined;
    if (path !== "") this.emit("path", this.offset + path.length);
    return path !== "";
  }

  private match(pattern: RegExp, offset: number): string {
    return matchAt(pattern, this.text, offset)?.[0] ?? "";
  }

  private literal(scanned: Scanned): void {
    this.emit("literal" in scanned ? "literal" : "error", scanned.end, scanned);
  }

  private emit(kind: TokenKind, end: number, scanned?: Scanned, text = this.text.slice(this.offset, end)): void {
    const { path, line, column, unseen } = this;
    if (scanned || kind === "path" || text.length !== end - this.offset) this.advance(end);
    else {
      this.column += text.length;
      this.offset = end;
    }
    const span = { path, line, column, endLine: this.line, endColumn: this.column };
    this.tokens.push({
      kind,
      text,
      span,
      indent: column - unseen,
      literal: scanned && "literal" in scanned ? scanned.literal : undefined,
      problem: scanned && "message" in scanned ? fault(scanned, span) : undefined,
    });
  }

  private advance(end: number): void {
    for (; this.offset < end; this.offset++) {
      const code = this.text.charCodeAt(this.offset);
      if (code === 0x0a) {
        this.line++;
        this.column = 1;
        this.unseen = 0;
      } else if (code === 0x09) {
        const indent = nextTabStop(this.column - this.unseen);
        this.column = nextTabStop(this.column);
        this.unseen = this.column - indent;
      }
      // The second half of a surrogate pair takes no column.
      else if (code < 0xdc00 || code > 0xdfff) this.column++;
    }
  }
}
