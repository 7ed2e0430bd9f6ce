"""The lab's inputs, made from a fixed seed so that every run parses the same text."""

import json
import random

SYLLABLES = ["ka", "lo", "mi", "ren", "tus", "vé", "zor", "an"]


def _word(chance: random.Random) -> str:
    return "".join(chance.choices(SYLLABLES, k=chance.randint(1, 4)))


def _record(chance: random.Random) -> dict[str, object]:
    return {
        "id": chance.randrange(10**9),
        "name": " ".join(_word(chance) for _ in range(chance.randint(1, 5))),
        "open": chance.choice([True, False, None]),
        "tags": [_word(chance) for _ in range(chance.randint(0, 4))],
        "path": [[round(chance.uniform(-180, 180), 4), chance.randrange(90)]
                 for _ in range(chance.randint(0, 5))],
        "owner": {"name": _word(chance), "rank": chance.randrange(100)},
    }


def json_document(size: int, seed: int = 0) -> bytes:
    """An array of records that is `size` bytes long or a little more."""
    chance = random.Random(seed)
    records: list[bytes] = []
    length = 0
    while length < size:
        records.append(json.dumps(_record(chance), ensure_ascii=False).encode())
        length += len(records[-1]) + 2
    return b"[" + b",\n".join(records) + b"]"


def ambiguous_sum(operators: int) -> bytes:
    """A sentence of sums.ebnf."""
    chance = random.Random(operators)
    terms = (f"{chance.choice('+*')}{chance.randrange(10)}" for _ in range(operators))
    return ("1" + "".join(terms)).encode()
