"""The benchmark's own documents. A seed makes each the same in every run."""

import json
import random
from collections.abc import Callable

WORDS = ("the of a parser grammar tree page vat quick lazy north harbour winter café naïve "
         "東京 signal orange seven window river").split()

Piece = Callable[[random.Random], str]


def _fill(piece: Piece, size: int, separator: str = "", around: str = "%s") -> bytes:
    """At least `size` bytes. Past a megabyte the pieces repeat, which makes it quickly."""
    chance = random.Random(1)
    pieces: list[str] = []
    length = 0
    while length < min(size, 10**6):
        pieces.append(piece(chance))
        length += len(pieces[-1].encode()) + len(separator)
    return (around % separator.join(pieces * max(1, size // 10**6))).encode()


def _words(chance: random.Random, most: int) -> str:
    return " ".join(chance.choices(WORDS, k=chance.randint(1, most)))


def _name(chance: random.Random) -> str:
    return "_".join(chance.choices(WORDS[:12], k=chance.randint(1, 2)))


def _post(chance: random.Random) -> str:
    return json.dumps({
        "id": chance.randrange(10**15), "text": _words(chance, 25) + chance.choice(["", "\n"]),
        "author": {"name": _words(chance, 2), "about": _words(chance, 12), "verified": False,
                   "link": f"https://example.com/{_name(chance)}"},
        "reply_to": None, "tags": _words(chance, 3).split(),
    }, ensure_ascii=False, indent=2)


def _record(chance: random.Random) -> str:
    seats = [{"area": chance.randrange(10**8), "blocks": []} for _ in range(chance.randint(1, 6))]
    return json.dumps({"event": chance.randrange(10**8), "logo": None, "seats": seats}, indent=4)


def _outline(chance: random.Random) -> str:
    points = [[chance.uniform(-180, 180), chance.uniform(-90, 90)] for _ in range(50)]
    return json.dumps(points, separators=(",", ":"))


def _row(chance: random.Random) -> str:
    return (f'{chance.randrange(10**6)},{_words(chance, 2)},"{_words(chance, 8)}, ""so""",'
            f"{chance.uniform(0, 999):.2f},,2024-03-{chance.randint(10, 28)}\r\n")


def _log_entry(chance: random.Random) -> str:
    host = ".".join(str(chance.randrange(256)) for _ in range(4))
    return (f"{host} - - [14/Mar/2024:09:{chance.randint(10, 59)}:{chance.randint(10, 59)} +0000] "
            f'"GET /{_name(chance)}/{_name(chance)}.html HTTP/1.1" {chance.choice([200, 404])} '
            f'{chance.randrange(50000)} "https://example.com/" "Mozilla/5.0 (X11; Linux x86_64)"\n')


def _table(chance: random.Random) -> str:
    needs = "".join(f'    "{_name(chance)}",\n' for _ in range(chance.randint(0, 5)))
    return (f'# {_words(chance, 6)}\n[[package]]\nname = "{_name(chance)}"\n'
            f'about = "{_words(chance, 10)}"\nsize = {chance.randrange(10**6)}\n'
            f"built = 2024-03-14T09:26:53Z\nsource = {{ kind = 'git', pinned = true }}\n"
            f"needs = [\n{needs}]\n\n")


def _expression(chance: random.Random, depth: int) -> str:
    if depth == 0 or chance.random() < 0.2:
        return chance.choice([_name(chance), str(chance.randrange(1000))])
    left, right = _expression(chance, depth - 1), _expression(chance, depth - 1)
    return chance.choice([f"{left} + {right}", f"{left} * {right}", f"({left} - {right})",
                          f"{_name(chance)}({left}, {right} < 1)"])


def _assignment(chance: random.Random) -> str:
    return f"{_name(chance)} = {_expression(chance, 3)};\n"


def event(chance: random.Random) -> str:
    return json.dumps({"id": chance.randrange(10**6), "ok": chance.random() < 0.9,
                       "at": [chance.randrange(90), chance.randrange(180)],
                       "user": _name(chance), "note": "%s"})


def hit(chance: random.Random) -> str:
    front = _log_entry(chance).split(' "GET')[0]
    return f'{front} "GET /%s HTTP/1.1" 200 {chance.randrange(9999)}'


def short_lines(piece: Piece, count: int, size: int) -> bytes:
    """A multiple of 10,000 lines, each filled out at its %s to `size` bytes and a line end."""
    chance = random.Random(1)
    lines = (piece(chance) for _ in range(10_000))
    return "".join(line % ("x" * (size - len(line % ""))) + "\n"
                   for line in lines).encode() * (count // 10_000)


JSON: dict[str, Callable[[int], bytes]] = {
    "posts": lambda size: _fill(_post, size, ",\n", "[%s]"),
    "records": lambda size: _fill(_record, size, ",\n", "[%s]"),
    "outlines": lambda size: _fill(_outline, size, ",", "[%s]"),
}
OTHERS: dict[str, Callable[[int], bytes]] = {
    "csv": lambda size: _fill(_row, size),
    "log": lambda size: _fill(_log_entry, size),
    "toml": lambda size: _fill(_table, size),
    "expressions": lambda size: _fill(_assignment, size),
}
