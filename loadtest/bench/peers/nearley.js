// nearley with the lexer moo as a runner, for JSON. Lists are left-recursive, which it does best.
import moo from "moo";
import nearley from "nearley";
import { serve } from "./runner.js";

const lexer = moo.compile({
  blank: { match: /[ \t\r\n]+/, lineBreaks: true },
  // eslint-disable-next-line no-control-regex
  string: /"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*"/,
  number: /-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?/,
  literal: ["true", "false", "null"],
  mark: ["{", "}", "[", "]", ":", ","],
});
const nextToken = lexer.next.bind(lexer);
lexer.next = () => {
  const token = nextToken();
  return token?.type === "blank" ? nextToken() : token;
};

/** @type {(name: string, symbols: any[], postprocess: (parts: any[]) => unknown) => any} */
const rule = (name, symbols, postprocess) => ({ name, symbols, postprocess });
/** @param {string} literal */
const mark = (literal) => ({ literal });
/** @param {moo.Token} token */
const scalar = (token) => ({ name: token.type, text: token.text });

/** @type {(name: string, open: string, item: string, close: string) => any[]} */
const container = (name, open, item, close) => [
  rule("value", [mark(open), mark(close)], () => ({ name })),
  rule("value", [mark(open), `${item}s`, mark(close)], ([, children]) => ({ name, children })),
  rule(`${item}s`, [item], ([first]) => first),
  rule(`${item}s`, [`${item}s`, mark(","), item], ([earlier, , last]) => [earlier, last]),
];

const grammar = nearley.Grammar.fromCompiled({
  Lexer: /** @type {any} */ (lexer),
  ParserStart: "value",
  ParserRules: [
    ...["string", "number", "literal"].map((type) => rule("value", [{ type }], ([t]) => scalar(t))),
    ...container("object", "{", "member", "}"),
    ...container("array", "[", "value", "]"),
    rule("member", [{ type: "string" }, mark(":"), "value"], ([key, , value]) => ({
      name: "member",
      children: [scalar(key), value],
    })),
  ],
});
await serve((text) => new nearley.Parser(grammar).feed(text).results[0]);
