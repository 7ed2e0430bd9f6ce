"""What `vatparse complete` offers in an unfinished text."""

from support import TestCase, vatparse

STATEMENTS = """%skip space comment
%token name text
program ::= statement*
statement ::= 'print' value ';' | 'while' value block
block ::= '{' statement* '}'
value ::= name | text
name ::= [A-ZÉ]+
text ::= '"' [^"]* '"'
space ::= ' '+
comment ::= '(*' [^*]* '*)'
"""


class Completion(TestCase):
    name = "g.ebnf"
    grammar = STATEMENTS

    def run_on(self, text, *flags):
        return vatparse("complete", "-g", self.write(self.name, self.spelt()), *flags, stdin=text)

    def spelt(self):
        return self.grammar

    def offer(self, text, *flags):
        result = self.run_on(text, *flags).result
        return result["start"], sorted(result["expected"])

    def test_it_lists_what_may_come_next_and_the_open_rules(self):
        result = self.run_on("while A { ").result
        self.assertFalse(result["complete"])
        self.assertEqual(result["literals"], ["print", "while", "}"])
        self.assertEqual([(rule["rule"], rule["start"]) for rule in result["open"]],
                         [("program", 0), ("statement", 0), ("block", 8)])

    def test_a_complete_text_may_go_on(self):
        for text in ("", "print A;"):
            result = self.run_on(text).result
            self.assertTrue(result["complete"])
            self.assertEqual(result["literals"], ["print", "while"])

    def test_half_a_terminal_is_finished(self):
        self.assertEqual(self.offer("print A; wh"), (9, ['"while"']))
        self.assertEqual(self.offer('print "ab'), (6, ["text"]))

    def test_a_tokens_fixed_alternatives_are_spelt_out(self):
        self.grammar = """%token type
            s ::= 'new ' type
            type ::= 'integer' | 'int' | real | [A-Z]+ | 'i' [0-9]+
            real ::= 'inexact' | 'float'"""
        for text, literals in [("new ", ["float", "inexact", "int", "integer"]),
                               ("new in", ["inexact", "int", "integer"]),
                               ("new int", ["integer"]), ("new I", []), ("new i3", [])]:
            with self.subTest(text):
                self.assertEqual(self.run_on(text).result["literals"], literals)

    def test_the_cursor_counts_in_the_unit_of_offsets_and_hides_the_rest(self):
        self.assertEqual(self.offer("print É ; ???", "--cursor", 8, "--offsets", "char"),
                         (8, ['";"']))

    def test_a_text_that_cannot_go_on_is_an_error(self):
        run = self.run_on("print ; while")
        self.assertEqual((run.status, run.error["kind"], run.error["offset"]), (1, "syntax", 6))

    def test_a_comment_offers_nothing(self):
        self.assertEqual(self.offer("print A; (* wh"), (9, []))


class PegCompletion(Completion):
    """The same answers by the same language, written as a PEG."""

    name = "g.peg"

    def spelt(self):
        return self.grammar.replace("::=", "<-").replace("|", "/")

    def test_an_alternative_that_cannot_be_reached_is_not_offered(self):
        self.grammar = "s <- ('a' / 'a' 'b') 'c'"
        self.assertEqual(self.offer("a"), (1, ['"c"']))

    def test_left_recursion_goes_on(self):
        self.grammar = "e <- e '+' t / t  t <- '(' e ')' / 'n'"
        self.assertEqual(self.offer("(" * 5000 + "n+n"), (5003, ['")"', '"+"']))


class TokenCompletion(TestCase):
    def test_half_a_token_is_finished(self):
        for grammar in (self.write("g.cfg", "S -> 'go' 'north' | 'go' 'up'"),
                        self.write("g.esperas", r"go north \/ go up -> < s >")):
            result = vatparse("complete", "-g", grammar, "-e", "go no").result
            self.assertEqual((result["start"], result["literals"]), (3, ["north"]))


class LexerCompletion(TestCase):
    GRAMMAR = """grammar G;
        program : (STATE NAME ('=' (NUMBER | TEXT))? | 'class' '(' '*' ')')* EOF ;
        STATE   : [sS] 'tate' ;
        NAME    : [a-z] ;
        NUMBER  : [0-9]+ ('.' [0-9]+)? ;
        TEXT    : '"' ~'"'* '"' ;
        COMMENT : '(*' (COMMENT | .)*? '*)' -> channel(HIDDEN) ;
        SPACE   : ' ' -> skip ;"""

    def answer(self, text, name="G.g4", grammar=GRAMMAR):
        result = vatparse("complete", "-g", self.write(name, grammar), stdin=text).result
        return (result["start"], result["expected"]) if result["ok"] else result["error"]["offset"]

    def test_a_token_that_shorter_ones_hide_is_finished(self):
        self.assertEqual(self.answer("cla"), (0, ['"class"']))
        self.assertEqual(self.answer("state a sta"), (8, ["STATE"]))
        self.assertEqual(self.answer("state a = 1."), (10, ["NUMBER"]))
        quoted = """grammar Q; s : '"ab"' ; ANY : . ;"""
        self.assertEqual(self.answer('"a', "Q.g4", quoted), (0, [r'"\"ab\""']))

    def test_only_what_it_can_grow_into_is_offered(self):
        self.assertEqual(self.answer('state a = "b'), (10, ["TEXT"]))
        self.assertEqual(self.answer("state a = sta"), 10)
        self.assertEqual(self.answer('state "b'), 6)

    def test_a_comment_offers_nothing(self):
        self.assertEqual(self.answer("state a (* b (* cla"), (8, []))

    def test_a_pattern_with_lookahead_is_finished(self):
        grammar = 'start: "x" PATH\nPATH: /<(?!<)[a-z]*>/'
        self.assertEqual(self.answer("x<ab", "g.lark", grammar), (1, ["PATH"]))
        self.assertEqual(self.answer("x<<", "g.lark", grammar), 1)


class TableCompletion(TestCase):
    def offer(self, grammar, text):
        result = vatparse("complete", "-g", grammar, "-e", text).result
        return result["complete"], result["expected"]

    def test_binding_offers_its_types_and_the_bracket_that_is_due(self):
        self.assertEqual(self.offer("k", "1+2"), (True, ['"("', "a", "n", "v"]))
        self.assertEqual(self.offer("k", "1+("), (False, ['"("', "a", "n", "v"]))
        self.assertEqual(self.offer("k", "1+(2"), (False, ['"("', '")"', "a", "n", "v"]))
        self.assertEqual(self.offer("k", "/2"), (False, ['"("', "a", "n", "v"]))

    def test_a_reducer_offers_the_partners_of_its_last_item(self):
        for text in ("", "1 + ", "2 * ("):
            self.assertEqual(self.offer("calc", text), (False, ['"("', '"-"', "number"]))
        complete, expected = self.offer("calc", "1 + 2")
        self.assertTrue(complete)
        self.assertIn('"*"', expected)
        self.assertNotIn("number", expected)

    def test_a_text_that_cannot_go_on_gets_the_error_of_a_parse(self):
        for grammar, text in (("k", "1)+"), ("k", "1 {"), ("calc", "1 + * 2"), ("calc", "1 $")):
            self.assertEqual(vatparse("complete", "-g", grammar, "-e", text).error,
                             vatparse("parse", "-g", grammar, "-e", text).error)

    def test_lang_x_is_refused(self):
        self.assertEqual(vatparse("complete", "-g", "langx", "-e", "1").error["kind"], "request")
