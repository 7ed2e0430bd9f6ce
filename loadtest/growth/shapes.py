"""Grammars, each with inputs of one shape and any length."""

import dataclasses
import random
from collections.abc import Callable


@dataclasses.dataclass(frozen=True)
class Shape:
    name: str
    engines: tuple[str, ...]
    grammar: str  # a bundled name, or a grammar's text
    make_input: Callable[[int], str]  # of about so many tokens


def chain(unit: str, unit_tokens: int, last: str, first: str = "") -> Callable[[int], str]:
    return lambda tokens: first + unit * (tokens // unit_tokens) + last


def nest(opener: str, centre: str, closer: str, level_tokens: int) -> Callable[[int], str]:
    return lambda tokens: (opener * (tokens // level_tokens) + centre
                           + closer * (tokens // level_tokens))


ENGLISH = """
S -> NP VP
VP -> Vt NP
NP -> Det N
N -> Adj N | 'boy' | 'dragon'
Det -> 'a' | 'the'
Adj -> 'young'
Vt -> 'saw'
"""
BRACKETS = "S -> L T | 'a'\nT -> S R\nL -> '('\nR -> ')'\n"
SUM = "e ::= e '+' e | 'a'\n"
GENERAL = ("chart", "auto")

SHAPES = [
    Shape("K, flat", ("binding",), "k", chain("+/a*-", 5, "b")),
    Shape("K, nested", ("binding",), "k", nest("a+(", "b", ")", 4)),
    Shape("calc, flat", ("linear",), "calc", chain("1+2*3-", 6, "4")),
    Shape("calc, nested", ("linear",), "calc", nest("1+(", "1", ")", 4)),
    Shape("Lang-X, statements", ("linear",), "langx",
          chain("let x = f (x, [1;].0); ", 15, "x", "fun f (a, b) { a + b } let x = 0; ")),
    Shape("Lang-X, nested", ("linear",), "langx", nest("1+(", "1", ")", 4)),
    Shape("adjectives", ("cnf",), ENGLISH, chain("young ", 1, "boy saw a dragon", "the ")),
    Shape("brackets", ("cnf",), BRACKETS, nest("( ", "a", " )", 2)),
    Shape("left recursion", GENERAL, "e ::= e '+' t | t\nt ::= 'a'\n", chain("a+", 2, "a")),
    Shape("right recursion", GENERAL, "e ::= t '+' e | t\nt ::= 'a'\n", chain("a+", 2, "a")),
    Shape("deep nesting", GENERAL, "e ::= '(' e ')' | 'a'\n", nest("(", "a", ")", 2)),
]


def large_grammar(productions: int) -> str:
    """Random productions in NLTK's notation, four to a nonterminal. It derives the word w0."""
    chance = random.Random(productions)
    count = productions // 4

    def symbol() -> str:
        return chance.choice(["N{}", "'w{}'"]).format(chance.randrange(count))

    return "".join(
        f"N{rule} -> 'w{rule}'\n" + "".join(
            f"N{rule} -> {' '.join(symbol() for _ in range(length))}\n" for length in (2, 3, 4))
        for rule in range(count))
