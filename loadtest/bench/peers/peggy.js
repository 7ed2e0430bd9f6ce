// Peggy as a runner: peggy.js GRAMMAR actions|rules cache|no-cache -- FILE...
// With `rules`, the grammar's JavaScript is replaced by actions that make a node of each rule.
import { readFileSync } from "node:fs";
import peggy from "peggy";
import { ownArguments, serve } from "./runner.js";

/** @param {any} node */
function withoutActions(node) {
  if (node.type === "action") return withoutActions(node.expression);
  for (const key of ["expression", "delimiter"]) {
    if (node[key]) node[key] = withoutActions(node[key]);
  }
  for (const key of ["alternatives", "elements"]) {
    if (node[key]) node[key] = node[key].map(withoutActions);
  }
  return node;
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
