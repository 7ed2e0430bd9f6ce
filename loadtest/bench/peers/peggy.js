// Peggy as a runner: peggy.js GRAMMAR actions|rules cache|no-cache -- FILE...
// With `rules`, the grammar's JavaScript is replaced by actions that make a node of each rule.
import { readFileSync } from "node:fs";
import peggy from "peggy";
import { ownArguments, serve } from "./runner.js";

/**
 * `A|min..max, B|` drops what B makes, so it is spelled out as `A (B A)|min-1..max-1|`.
 * @param {any} repeated
 */
function keepingDelimiters({ expression, delimiter, min, max, location }) {
  /** @param {any} bound */
  const oneLess = (bound) => bound && { ...bound, value: bound.value && bound.value - 1 };
  /** @param {any[]} elements */
  const sequence = (...elements) => ({
    type: "group", location, expression: { type: "sequence", elements, location },
  });
  const list = sequence(expression, {
    type: "repeated", min: oneLess(min), max: oneLess(max), delimiter: null, location,
    expression: sequence(delimiter, structuredClone(expression)),
  });
  return min?.value === 0 ? { type: "optional", expression: list, location } : list;
}

/** @param {any} node */
function withoutActions(node) {
  if (node.type === "action" || (node.type === "labeled" && !node.pick)) {
    return withoutActions(node.expression);
  }
  if (node.type === "labeled") node.label = null;
  for (const key of ["expression", "delimiter"]) {
    if (node[key]) node[key] = withoutActions(node[key]);
  }
  for (const key of ["alternatives", "elements"]) {
    if (node[key]) node[key] = node[key].map(withoutActions);
  }
  return node.delimiter ? keepingDelimiters(node) : node;
}

/** @param {any} grammar */
function makeNodesOfRules(grammar) {
  grammar.initializer = grammar.topLevelInitializer = null;
  for (const rule of grammar.rules) {
    const holder = rule.expression.type === "named" ? rule.expression : rule;
    const { location } = rule;
    const body = { type: "group", expression: withoutActions(holder.expression), location };
    holder.expression = {
      type: "action",
      expression: { type: "labeled", label: "children_", expression: body, location },
      code: `return { name: ${JSON.stringify(rule.name)}, children: children_ };`,
      codeLocation: location,
      location,
    };
  }
}

const [path, nodes, cache] = ownArguments;
/** @type {peggy.Plugin} */
const plugin = { use: (config) => void config.passes.check.unshift(makeNodesOfRules) };
const parser = peggy.generate(readFileSync(path, "utf8"), {
  cache: cache === "cache",
  plugins: nodes === "rules" ? [plugin] : [],
});
await serve((text) => parser.parse(text));
