"""Random rewrite rules on random trees, against an interpreter that copies everything.

A tree is (name, children, stamp), whose stamp is the last pass that made or took it. A form is
("node", name, forms), ("one", variable, shape or None) or ("rest", variable). A group is
(top_down, rules), and a rule is (pattern, template, nested group or None).
"""

import os
import random

import support

GRAMMAR = """%anonymous drop
%inline term list
top <- term*
term <- a / b
list <- ('(' term* ')')?
a <- 'a' list
b <- 'b' list
"""


def sexp(tree):
    return "(" + " ".join([tree[0], *map(sexp, tree[1])]) + ")"


def source(tree):
    return tree[0] + "(" + "".join(map(source, tree[1])) + ")"


def spelled(forms):
    def spell(kind, name, inside=None):
        if kind == "node":
            return f"({name} {spelled(inside)})"
        return f"?{name}" + ("..." if kind == "rest" else f":{spell(*inside)}" if inside else "")
    return " ".join(spell(*form) for form in forms)


def spelled_group(group):
    top_down, rules = group
    return ("top-down" if top_down else "bottom-up") + " { " + " ".join(
        f"{spelled(pattern)} -> {spelled(template)}"
        + (f" then {spelled_group(nested)};" if nested else ";")
        for pattern, template, nested in rules) + " }"


def bind(bound, variable, trees):
    return list(map(sexp, bound.setdefault(variable, trees))) == list(map(sexp, trees))


def matches(forms, trees, bound):
    spare = len(trees) - len(forms)
    if spare < -1 if any(form[0] == "rest" for form in forms) else spare != 0:
        return False
    for kind, name, *inside in forms:
        taken = spare + 1 if kind == "rest" else 1
        here, trees = trees[:taken], trees[taken:]
        if kind == "node":
            matched = here[0][0] == name and matches(inside[0], here[0][1], bound)
        else:
            matched = bind(bound, name, here) and (not any(inside) or matches(inside, here, bound))
        if not matched:
            return False
    return True


def stamped(trees, stamp):
    return [(name, stamped(children, stamp), stamp) for name, children, _ in trees]


class Interpreter:
    def __init__(self):
        self.passes = 0

    def build(self, forms, bound, outer):
        trees = []
        for kind, name, *inside in forms:
            if kind == "node":
                trees.append((name, self.build(inside[0], bound, outer), self.passes))
            else:
                trees += stamped(bound[name], self.passes) if name in outer else bound[name]
        return trees

    def fire(self, rules, trees, outer):
        """What replaces the first few trees, and those left; or None."""
        for pattern, template, nested in rules:
            taken = [(name, children, self.passes) for name, children, _ in trees[:len(pattern)]]
            if matches(pattern, taken, bound := dict(outer)):
                result = self.build(template, bound, outer)
                return self.run(nested, result, bound) if nested else result, trees[len(pattern):]
        return None

    def scan(self, group, number, trees, outer):
        top_down, rules = group
        done = []
        while trees:
            fired = None if top_down and trees[0][2] >= number else self.fire(rules, trees, outer)
            if fired and top_down:
                trees = fired[0] + fired[1]
            else:
                result, trees = fired or (trees[:1], trees[1:])
                done += result
        return done

    def run(self, group, trees, outer):
        def visit(trees):
            trees = self.scan(group, number, trees, outer) if group[0] else trees
            trees = [(name, visit(children), stamp) for name, children, stamp in trees]
            return trees if group[0] else self.scan(group, number, trees, outer)
        self.passes = number = self.passes + 1
        return visit(trees)


class Chance(random.Random):
    def tree(self, depth):
        children = [self.tree(depth - 1) for _ in range(self.randrange(3) if depth else 0)]
        return self.choice("ab"), children, 0

    def variable(self, kind, known):
        known.append((kind, self.choice("xyz") + kind))
        return known[-1]

    def node_pattern(self, depth, known):
        forms = [self.pattern(depth - 1, known) for _ in range(self.randrange(2) if depth else 0)]
        if self.randrange(4):
            forms.insert(self.randint(0, len(forms)), self.variable("rest", known))
        return "node", self.choice("ab"), forms

    def pattern(self, depth, known):
        node = self.node_pattern(depth, known) if self.randrange(3) else None
        return node if node and self.randrange(3) else (*self.variable("one", known), node)

    def template(self, depth, known):
        return [self.choice(known) if known and self.randrange(3)
                else ("node", self.choice("ab"), self.template(depth - 1, known))
                for _ in range(self.randrange(3) if depth else 0)]

    def rule(self, depth, known):
        pattern = [self.node_pattern(2, known)]
        pattern += [self.pattern(1, known) for _ in range(self.randrange(2))]
        nested = self.group(depth - 1, known) if depth and self.randrange(2) else None
        return pattern, self.template(2, known), nested

    def group(self, depth, known):
        return self.randrange(2), [self.rule(depth, [*known]) for _ in range(self.randint(1, 2))]


class RandomRules(support.TestCase):
    def test_one_pass_agrees_with_the_interpreter(self):
        seed = int(os.environ.get("TEST_SEED", 1))
        print(f"TEST_SEED={seed}")
        chance, grammar = Chance(seed), self.write("terms.peg", GRAMMAR)
        changed = 0
        for _ in range(20 if support.SANITIZED else 60):
            group = chance.group(1, [])
            inputs = [[chance.tree(2) for _ in range(3)] for _ in range(20)]
            run = support.vatparse("parse", "-g", grammar, "--format=sexp", "--rewrite",
                                   spelled_group(group),
                                   *("-e" + "".join(map(source, trees)) for trees in inputs))
            self.assertEqual(run.status, 0, run.stderr)
            for trees, answer in zip(inputs, run.stdout.splitlines(), strict=True):
                root = ("top", trees, 0)
                (wanted,) = Interpreter().run(group, [root], {})
                self.assertEqual(answer, sexp(wanted), f"{spelled_group(group)} on {sexp(root)}")
                changed += answer != sexp(root)
        self.assertGreater(changed, 100)
