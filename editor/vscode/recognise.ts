// `.m` is also the extension of Objective-C, MATLAB, Mathematica and Mercury. A file is taken for Miranda only if it
// has a line that is plainly Miranda, and none that is plainly one of those.

const LINES_READ = 500;

const MIRANDA: readonly RegExp[] = [
  /^#!.*\b(mira|ariel)\b/,
  /^>? ?\|\|/,
  /^>? ?%(include|insert) *("[^"]+"|<[^>]+>)/,
  /^>? ?%(free *\{|export +[+"])/,
  /^>? ?[a-z][\w', ]* :: *[a-z*[(]/,
  /^>? ?[a-z][\w']*[ *]*::=/,
  /=.*, *(otherwise|if .*[^;,])$/,
  // An equation with parameters, which in the others would need brackets or a semicolon.
  /^>? ?(?!(for|if|while|elseif|let)\b)[a-z][\w']*( +([\w']+|\[\]|\(\w+ *: *\w+\)))+ += [^;]*$/,
  /^>? ?main += [^;]*$/,
];

const OTHERS: readonly RegExp[] = [
  /^\s*(# *(import|include|define|pragma)\b|@(interface|implementation|import|end)\b|\/\/|\/\*)/,
  /^\s*(function\b.*\w\(|classdef\s|end(function|if|for)?;?$|%%|%\s|%\{)/,
  /^\s*(:-\s|\(\*\s|BeginPackage\[)/,
];

export function isMiranda(text: string): boolean {
  const all = text
    .replace(/^\ufeff/, "")
    .split(/\r\n?|\n/, LINES_READ)
    .map((line) => line.slice(0, 300).trimEnd());
  const lines = all[0]?.startsWith(">") ? all.filter((line) => line.startsWith(">")) : all;
  const has = (patterns: readonly RegExp[]): boolean => lines.some((line) => patterns.some((each) => each.test(line)));
  return has(MIRANDA) && !has(OTHERS);
}
