// The parser's view of the tokens, under the offside rule: a token left of the current margin looks like the end.
import { Refusal, refuse } from "../../../base/problems.ts";
import { LIMITS } from "../limits.ts";
import type { Span } from "../../../base/source.ts";
import { insertBefore, syntaxError, type Finding, type Hint } from "./findings.ts";
import { keywordHint, syntaxHint } from "./hints.ts";
import type { Token, TokenKind } from "./lexer.ts";
import { cover } from "../../../base/spans.ts";
import type { Broken, Name } from "./tree.ts";

const LONGEST_QUOTATION = 30;
/** How many tokens before a declaration are searched for a keyword of Haskell. */
const LOOK_BACK = 100;

function quotation({ text }: Token): string {
  const shown = text.split("\n", 1).join("").slice(0, LONGEST_QUOTATION);
  return shown === text ? text : `${shown}...`;
}

function offsideRule({ line, column }: Span, margin: number): string {
  return `to continue the right-hand side above, line ${line} must start at column ${margin} or beyond, not at column ${column}`;
}

/** The name in a token, without the `$` that makes it infix. */
export function nameOf({ kind, text, span }: Token): Name {
  return kind === "infix" ? { text: text.slice(1), span: { ...span, column: span.column + 1 } } : { text, span };
}

export class Cursor {
  private readonly tokens: readonly Token[];
  private readonly end: Token;
  private position = 0;
  private margin = 0;
  private outerMargins: number[] = [];
  private depth = 0;
  private declarationStart = 0;
  /** Like `declarationStart`, but an indented declaration counts with the one above, which it may be meant to continue. */
  private paragraphStart = 0;
  /** The last token to end a right-hand side by being offside, and the margin that it fell short of. */
  private lastOffside: { readonly position: number; readonly margin: number } | undefined;

  constructor(tokens: readonly Token[]) {
    this.tokens = tokens;
    this.end = tokens[tokens.length - 1] as Token;
  }

  /** A token to come, offside or not. */
  raw(ahead = 0): Token {
    return this.tokens[this.position + ahead] ?? this.end;
  }

  peek(ahead = 0): Token {
    const token = this.raw(ahead);
    return token.indent < this.margin ? this.end : token;
  }

  next(): Token {
    const token = this.raw();
    this.position++;
    return token;
  }

  at(symbol: string, ahead = 0): boolean {
    return this.peek(ahead).text === symbol;
  }

  atKind(kind: TokenKind): boolean {
    return this.peek().kind === kind;
  }

  accept(symbol: string): boolean {
    const found = this.at(symbol);
    if (found) this.position++;
    return found;
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) this.unexpected(`\`${symbol}\``);
  }

  name(kind: TokenKind, expected: string): Name {
    if (!this.atKind(kind)) this.unexpected(expected);
    return nameOf(this.next());
  }

  /** From `start` to the last token taken. */
  since(start: Span): Span {
    return cover(start, this.raw(-1).span);
  }

  /** One or more items between separators. */
  separated<T>(separator: string, item: () => T): T[] {
    const items = [item()];
    while (this.accept(separator)) items.push(item());
    return items;
  }

  descend(): void {
    if (++this.depth > LIMITS.nesting) {
      refuse("limit", `this is nested more than ${LIMITS.nesting} deep`, this.raw().span, "name some of its parts");
    }
  }

  ascend(): void {
    this.depth--;
  }

  /** Takes the bracket that closes `opener`. */
  close(opener: Token, closer: string): void {
    if (this.accept(closer)) return;
    const { line, column } = opener.span;
    this.unexpected(`\`${closer}\``, {
      note: `the \`${opener.text}\` at line ${line}, column ${column} is still open`,
    });
  }

  /** Parses something that obeys the offside rule, and the semicolon that may end it. */
  block<T>(body: () => T): T {
    this.outerMargins.push(this.margin);
    this.margin = Math.max(this.margin, this.raw().indent);
    const result = body();
    if (this.atKind("end")) this.lastOffside = { position: this.position, margin: this.margin };
    else if (!this.accept(";") && !this.at("}")) this.unexpected("the end of the definition");
    this.margin = this.outerMargins.pop() ?? 0;
    return result;
  }

  /** Takes an `=` that starts another alternative, being offside or after a semicolon, and sets the margin afresh. */
  acceptAlternative(): boolean {
    const ahead = this.at(";") ? 1 : 0;
    const token = this.raw(ahead);
    const outer = this.outerMargins.at(-1) ?? 0;
    if (token.text !== "=" || token.indent < outer || (ahead === 0 && token.indent >= this.margin)) return false;
    this.position += ahead + 1;
    this.margin = Math.max(outer, this.raw().indent);
    return true;
  }

  startDeclaration(): void {
    this.declarationStart = this.position;
    if (this.raw().indent <= (this.tokens[this.paragraphStart]?.indent ?? 0)) this.paragraphStart = this.position;
  }

  /** After an error, moves on to the next line that starts like a declaration and is indented no further. */
  skipDeclaration(): Broken {
    const { indent } = this.tokens[this.declarationStart] ?? this.end;
    this.margin = this.depth = 0;
    this.outerMargins = [];
    this.position = Math.max(this.position, this.declarationStart + 1);
    const resumes = (token: Token): boolean =>
      token.indent <= indent && (token.kind === "name" || /^(%|\(|(abstype|type)$)/.test(token.text));
    while (!this.atKind("end") && !resumes(this.raw())) this.position++;
    const tokens = this.tokens.slice(this.declarationStart, this.position);
    const words = tokens.map(nameOf);
    const sign = words.find(({ text }) => /^(=|==|::=?)$/.test(text))?.text;
    const alone = this.paragraphStart === this.declarationStart && tokens[0]?.kind === "name";
    const isValue = (sign === "=" || sign === "::") && tokens[1]?.kind !== "stars" && !keywordHint(words.slice(0, 2));
    return { words, subject: alone && isValue ? words[0] : undefined };
  }

  /** Whether this word comes later on the line. */
  laterOnLine(text: string): boolean {
    const { line } = this.raw().span;
    for (let ahead = 1; this.raw(ahead) !== this.end && this.raw(ahead).span.line === line; ahead++) {
      if (this.raw(ahead).text === text) return true;
    }
    return false;
  }

  unexpected(expected: string, ...given: Hint[]): never {
    const token = this.raw();
    if (token.problem) throw new Refusal(token.text === "_" ? this.wildcard(token.problem) : token.problem);
    const words = (start: number): Name[] => this.tokens.slice(start, this.position + 1);
    const own = words(this.declarationStart);
    const offside = token.kind !== "end" && token.indent < this.margin;
    const hint =
      keywordHint(own) ??
      (offside ? undefined : syntaxHint(own, this.raw(1).text)) ??
      keywordHint(words(Math.max(this.paragraphStart, this.declarationStart - LOOK_BACK)));
    const hints = hint === undefined ? given : [...given, hint];
    const text = quotation(token);
    if (offside) throw this.cutShort(expected, text, hints);
    const found = token.kind === "end" ? "the text ends here" : `found \`${text}\``;
    const message = `expected ${expected}, but ${found}`;
    const margin = token.kind === "end" ? undefined : this.brokenMargin();
    if (margin === undefined) throw new Refusal(syntaxError(message, token.span, ...hints));
    const first = this.raw((this.lastOffside?.position ?? 0) - this.position);
    // The definitions of a `where` that has one beside it are all further in, so they can move with it.
    const movable = first === token && text === "where" && this.raw(1).span.line === token.span.line;
    const fix = movable ? insertBefore(token.span, " ".repeat(margin - token.indent)) : undefined;
    const rule = { note: offsideRule(first.span, margin), fix };
    throw new Refusal(syntaxError(first === token ? `\`${text}\` is offside` : message, token.span, rule, ...hints));
  }

  /**
   * Parses the left of an equation. A line that was meant to continue the definition above would otherwise join the
   * next definition as part of its left-hand side; it is known by being indented further than that one.
   */
  leftSide<T>(parse: () => T): T {
    const start = this.position;
    const first = this.raw();
    const offside = this.lastOffside?.position === start ? this.lastOffside : undefined;
    const result = parse();
    for (let index = start + 1; offside && index < this.position; index++) {
      const { kind, indent } = this.tokens[index] as Token;
      if (kind !== "name" || indent >= first.indent) continue;
      this.position = index;
      refuse("syntax", `\`${quotation(first)}\` is offside`, first.span, offsideRule(first.span, offside.margin));
    }
    return result;
  }

  /** Offers a letter that the declaration does not use: it is as wide as the `_`, so no margin moves. */
  private wildcard(finding: Finding): Finding {
    const { span } = this.raw();
    const { indent } = this.tokens[this.declarationStart] ?? this.end;
    const taken = new Set<string>();
    for (
      let at = this.declarationStart;
      at === this.declarationStart || (this.tokens[at]?.indent ?? 0) > indent;
      at++
    ) {
      taken.add(nameOf(this.tokens[at] ?? this.end).text);
    }
    const text = [..."abcdfghjkmnpqrstuvwxyz"].find((letter) => !taken.has(letter));
    const joined = /^[\w']/.test(this.raw(1).text) && this.raw(1).span.column === span.endColumn;
    return text === undefined || joined ? finding : { ...finding, fix: { span, text } };
  }

  /** The margin that this line fell short of, if it looks meant to continue the definition before it. */
  private brokenMargin(): number | undefined {
    if (this.lastOffside === undefined) return undefined;
    const { position, margin } = this.lastOffside;
    const first = this.raw(position - this.position);
    if (first.indent <= 1 && first.text !== "where") return undefined;
    const passed = this.tokens.slice(position, this.position);
    return passed.some((token) => /^(=|==|::=?)$/.test(token.text)) ? undefined : margin;
  }

  /** The error for a definition that an offside token ends too soon. */
  private cutShort(expected: string, text: string, hints: readonly Hint[]): Refusal {
    const { span } = this.raw();
    const rule = {
      note: `to continue the definition, line ${span.line} must start at column ${this.margin} or beyond`,
    };
    const meantToContinue = this.raw().indent > (this.tokens[this.declarationStart]?.indent ?? 0);
    return new Refusal(
      meantToContinue
        ? syntaxError(`expected ${expected}, but \`${text}\` is offside`, span, rule, ...hints)
        : syntaxError(`expected ${expected} after this`, this.raw(-1).span, ...hints, rule),
    );
  }
}
