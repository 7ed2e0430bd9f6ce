"""Each fixed limit is met, and each way in which a small grammar gets large is stopped.

Every run has a cap on processor time and address space, far above what the job is allowed, so a
loop or an allocation that escapes the job's own limits kills the program and fails the test.
"""

import re
import resource

from support import ROOT, SANITIZED, TestCase, vatparse

CAP_SECONDS = 60 if SANITIZED else 10
CAP_BYTES = 2 << 30
LANGX = (ROOT / "config/grammars/langx.linear").read_text()
DOUBLE_LIST = "fun double (l, n) { if (n) { double (l @ l, n - 1) } { l } } "


def cap(address_space):
    resource.setrlimit(resource.RLIMIT_CPU, (CAP_SECONDS, CAP_SECONDS))
    if not SANITIZED:  # a sanitizer reserves terabytes
        resource.setrlimit(resource.RLIMIT_AS, (address_space, address_space))


def each(template, count):
    """The template for each number from 0, with # as that number and @ as the next."""
    return "".join(template.replace("#", str(i)).replace("@", str(i + 1)) for i in range(count))


def nested(template, depth, core):
    for _ in range(depth):
        core = template.replace("@", core)
    return core


JOINS = """%tokens
  'a' -> t(text) @ 1
%pairs
  t(a) t(_) -> t(join(a, a)) @ 1
"""

# limit: the grammar's file, its text, and an input
PAST_A_LIMIT = {
    "max_nesting": ("g.ebnf", "s = " + "[ " * 500_000, ""),
    "optional_repeats": ("g.abnf", 's = 0*100001"a"', ""),
    "precedence_levels": ("g.ebnf", each("%left 'o#'\n", 61) + "s ::= s 'o0' s | 'a'", ""),
    "labels": ("g.peggy", "s = " + each("l#:'a' ", 4096), ""),
    "lexer_paths": ("g.g4", "grammar g; s : A0 ;" + each("A# : A@ | A@ 'x' | '(' A0 ;", 40)
                    + "A40 : 'a' ;", "a"),
    "import_depth": ("g.lark", "%import .g.start", ""),
    "template_uses": ("g.lark", 'start: t{"a"}\nt{x}: t{t{x}} | x', ""),
    "terminal_size": ("g.lark", "start: A0\n" + each("A#: A@ A@\n", 40) + 'A40: "a"', ""),
    "placeholders": ("g.lark", "start: [" + "A " * 10_001 + ']\nA: "a"', ""),
    "binding_types": ("g.binding", "%strengths\n" + each(" t#", 1025), ""),
    "linear_terms": ("g.linear", "%tokens\n" + each("'k#' -> t# AT 1\n", 1025).replace("AT", "@"),
                     ""),
    "text_length": ("g.linear", JOINS, "a" * 40),
}

# These take seconds, or hundreds of megabytes, to reach.
FAR_PAST_A_LIMIT = {
    "pattern_steps": ("g.lark", "start: /(a|aa)+(?=[bc])/", "a" * 60),
    "pattern_memory": ("g.lark", r"start: /(?:(a)|b)*\1" + "(c)" * 90 + "/", "a" * 1_000_000),
    "call_depth": ("g.linear", LANGX, "fun f (n) { 1 + f n } f 0"),
    "list_length": ("g.linear", LANGX, DOUBLE_LIST + "double ([1;], 25)"),
}

DOUBLING = each("r# ::= r@ r@\n", 60) + "r60 ::= 'a'?"
ASTRAL_LETTERS = "\U00030000" * 4_000_000

# name: the grammar's file, its text, an input, and any flags
EXPLOSIONS = {
    "nested counts": ("g.abnf", "s = " + nested("0*99999(@)", 5, '"a"'), "a"),
    "billions of empty turns": ("g.peg", "s <- x{4000000000}  x <- 'a'?", ""),
    "a tree that doubles": ("g.ebnf", DOUBLING, ""),
    "a count that squares": ("g.ebnf", DOUBLING + " | ''", "", "--trees=count", "--format=none"),
    "a token that doubles": ("g.g4", "grammar g; s : A0 ;" + each("A# : A@? A@? 'a'? ;", 60)
                             + "A60 : 'a' ;", "a" * 100_000),
    "a long cycle": ("g.ebnf", each("r# ::= r@ | 'a' r0?\n", 20_000) + "r20000 ::= r0",
                     "a" * 100_000),
    "tangled left recursion": ("g.peg", each("r# <- r0 'b' / r@ 'c' / r# 'd' / 'a'\n", 40)
                               + "r40 <- 'a'", "a"),
    "a cubic parse": ("g.ebnf", "s ::= s s s | s s | 'a'", "a" * 20_000 + "b"),
    "a lexer that rereads": ("g.g4", "grammar g; s : A* ; A : 'a' ; B : 'a'* 'b' ;",
                             "a" * 2_000_000),
    "a run of a wide set": ("g.lark", r"start: /(?=\p{L}*1)./", ASTRAL_LETTERS),
    "a long back-reference": ("g.lark", r"start: /(é*b)(?:(?!\1)é)*c/i",
                              "é" * 1_000_000 + "b" + "é" * 3_000_000),
    "a rewrite that doubles": ("g.peg", "s <- 'a'", "a", "--max-rewrites=4000000000",
                               "--rewrite", "repeat { (s ?x) -> (s (p ?x ?x)) }"),
    "a list that doubles": ("g.linear", LANGX, "fun f (l) { f (l @ l) } f [1;]"),
    "copies of a long list": ("g.linear", LANGX, DOUBLE_LIST + "fun f (l) { let l.0 = 2; 1 + f l }"
                              "f (double ([1;], 18))"),
}


class Limits(TestCase):
    def capped(self, name, grammar, text, *flags, address_space=CAP_BYTES):
        return vatparse("parse", "-g", self.write(name, grammar), *flags, stdin=text,
                        preexec_fn=lambda: cap(address_space))

    def assert_meets(self, cases):
        manual = (ROOT / "docs/security.md").read_text()
        for limit, case in cases.items():
            with self.subTest(limit):
                run = self.capped(*case, "--max-memory", "1500M")
                self.assertEqual((run.status, run.error.get("limit")), (3, limit), run.stderr)
                self.assertIn(f"({limit} is {run.error['setting']})", run.error["message"])
                if limit != "pattern_steps":  # which grows with the input
                    self.assertRegex(manual, rf"`{limit}` \| {run.error['setting']:,}")

    def test_each_limit_is_named_with_the_setting_that_the_manual_gives(self):
        self.assert_meets(PAST_A_LIMIT)

    def test_limits_that_are_far_off(self):
        if SANITIZED:
            self.skipTest("too slow under a sanitizer")
        self.assert_meets(FAR_PAST_A_LIMIT)

    def test_the_manual_has_every_limit_of_the_engines(self):
        sources = "".join(path.read_text() for path in (ROOT / "engines").rglob("*.c"))
        names = set(re.findall(r'job_fail_limit\([^,]+,\s*"(\w+)"', sources))
        manual = (ROOT / "docs/security.md").read_text()
        self.assertLessEqual({*PAST_A_LIMIT, *FAR_PAST_A_LIMIT}, names)
        self.assertEqual([name for name in names if f"`{name}`" not in manual], [])

    def test_too_many_files(self):
        more = [f"--grammar={self.write(f'{i}.ebnf', '')}" for i in range(1024)]
        self.assertEqual(self.capped("g.ebnf", "s ::= 'a'", "a", *more).error["limit"],
                         "grammar_files")

    def test_an_input_that_is_too_large_is_not_read(self):
        path = self.write("sparse", "")
        with path.open("wb") as file:
            file.truncate(1 << 31)
        run = self.capped("g.peg", "s <- .*", "", path)
        self.assertEqual((run.status, run.error["limit"]), (3, "max_input"))

    def test_what_explodes_meets_the_deadline_or_the_budget(self):
        for name, case in EXPLOSIONS.items():
            with self.subTest(name):
                run = self.capped(*case, "--timeout-ms", 100, "--max-memory", "64M")
                self.assertEqual(run.status, 3, run.stderr[:500])
                self.assertIn(run.error["limit"], ("timeout_ms", "max_memory"))

    def test_what_only_looks_large_is_parsed(self):
        window = "[ab]* 'a' " + "[ab] " * 40  # an automaton of 2^41 states
        text = "ab" * 50 + "a" * 41
        for name, grammar in (("g.ebnf", f"%token t\ns ::= t\nt ::= {window}"),
                              ("g.g4", f"grammar g; s : T ; T : {window};"),
                              ("g.lark", "start: /[ab]*a[ab]{40}/"),
                              ("g.abnf", 's = 4000000000"c" / 141("a" / "b")'),
                              ("g.peg", each("r# <- r@\n", 10_000) + "r10000 <- .*"),
                              ("g.ebnf", each("r# ::= r@ 'x' | r@ 'y' | r@\n", 60) + "r60 ::= .*")):
            with self.subTest(grammar[:40]):
                run = self.capped(name, grammar, text, "--max-memory", "256M")
                self.assertEqual(run.status, 0, run.stderr)

    def test_the_deepest_grammar_fits_the_stack_that_the_manual_asks_for(self):
        if SANITIZED:
            self.skipTest("a sanitizer's frames are larger")
        body, stack = nested("('b' | @ 'c')", 990, "'a'"), (2 << 20, 2 << 20)
        for name, grammar in (("g.ebnf", f"%token t\ns ::= t\nt ::= {body}"),
                              ("g.g4", f"grammar g; s : T ; T : {body} ;"),
                              ("g.lark", f"start: /{nested('(b|@c)', 990, 'a')}/")):
            with self.subTest(name):
                run = vatparse("parse", "-g", self.write(name, grammar), "--max-nesting", 1000,
                               stdin="b",
                               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_STACK, stack))
                self.assertEqual(run.status, 0, run.stderr)

    def test_memory_that_the_system_refuses_is_a_limit_on_every_allocator(self):
        if SANITIZED:
            self.skipTest("a sanitizer cannot run in a small address space")
        choices = [f"--allocator={name}" for name in (
            "vat", "system", "jemalloc", "jemalloc-arena", "mimalloc", "mimalloc-heap")]
        choices += [f"--page-source={name}" for name in ("hugepage", "jemalloc", "mimalloc")]
        for choice in choices:
            with self.subTest(choice):
                run = self.capped("g.ebnf", DOUBLING, "", choice, "--max-memory", 0,
                                  address_space=200 << 20)
                self.assertEqual((run.status, run.error["limit"]), (3, "memory"))
