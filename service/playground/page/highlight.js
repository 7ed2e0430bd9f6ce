// Colours for grammars. One forgiving scanner serves every notation: they differ mostly in their
// comments, and in whether brackets and backslashes are special.

/** @type {Record<string, RegExp>} */
const LINE_COMMENTS = {
  abnf: /;.*/, antlr: /\/\/.*/, lark: /(\/\/|#).*/, peggy: /\/\/.*/, ixml: /(?!)/,
  ebnf: /(\/\/|#(?!x[\dA-Fa-f])).*/, esperas: /\/\/.*/,
};
/** @type {Record<string, string[]>} */
const BLOCK_COMMENTS = {
  ebnf: ["/*", "*/"], antlr: ["/*", "*/"], peggy: ["/*", "*/"], ixml: ["{", "}"],
};
const WITHOUT_ESCAPES = ["ebnf", "abnf", "ixml", "cfg", "esperas"];
const WITHOUT_CLASSES = ["abnf", "lark", "esperas"];

const NAME = /<[\p{L}][^<>]*>|[\p{L}_](?:[\p{L}\p{N}_]|-(?!>))*/u;
// What follows a name that is being defined; in ANTLR's and Peggy's styles, the end of the line.
const DEFINES = /^\s*(?:"[^"]*"\s*)?(?:::=|<-|←|->|=|:|$)/;
const BEFORE_DEFINITION = /^\s*(?:fragment\s+|[-?!@^])?$/;

/**
 * Where a rule is defined.
 * @param {string} grammar @param {string} name
 * @returns {number[] | null} the start and end of its name
 */
export function findDefinition(grammar, name) {
  const escaped = name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const found = new RegExp(`^([ \\t]*(?:fragment +|[-?!@^<])?)${escaped}>?` +
    String.raw`\s*(?:"[^"\n]*"\s*)?(?:::=|<-|←|->|=|:)`, "m").exec(grammar);
  if (!found) return null;
  const start = found.index + found[1].length;
  return [start, start + name.length];
}

/** @param {string} notation @returns {CodeMirror.Mode<{inComment: boolean}>} */
function modeFor(notation) {
  const plain = WITHOUT_ESCAPES.includes(notation);
  const [opener, closer] = BLOCK_COMMENTS[notation] ?? [];
  /** @type {[RegExp, string][]} */
  const patterns = [
    [LINE_COMMENTS[notation] ?? /#.*/, "remark"],
    [plain ? /"[^"]*"|'[^']*'/ : /"(\\.|[^"\\])*"|'(\\.|[^'\\])*'/, "literal"],
    [/#x?[\dA-Fa-f]+|%[bdx][\dA-F][-.\dA-Fa-f]*/, "class"],
    [/%[a-z]+|(grammar|fragment)(?= \w)/, "directive"],
  ];
  if (notation === "lark") patterns.push([/\/(\\.|[^/\\])+\//, "class"]);
  if (!WITHOUT_CLASSES.includes(notation))
    patterns.push([plain ? /\[[^\]]*\]/ : /\[(\\.|[^\]\\])*\]/, "class"]);
  const [name, ...anchored] = [NAME, ...patterns.map(([pattern]) => pattern)]
    .map((pattern) => new RegExp(`^(?:${pattern.source})`, pattern.flags));

  return {
    startState: () => ({ inComment: false }),
    token(stream, state) {
      if (state.inComment || (opener && stream.match(opener))) {
        state.inComment = !stream.skipTo(closer);
        if (state.inComment) stream.skipToEnd();
        else stream.match(closer);
        return "remark";
      }
      if (stream.eatSpace()) return null;
      const kind = anchored.findIndex((pattern) => stream.match(pattern));
      if (kind >= 0) return patterns[kind][1];
      const isFirst = BEFORE_DEFINITION.test(stream.string.slice(0, stream.start));
      if (stream.match(name)) return isFirst && stream.match(DEFINES, false) ? "defined" : null;
      stream.next();
      return "sign";
    },
  };
}

CodeMirror.defineMode("grammar", (_, { notation }) => modeFor(notation));
