"""Lark's LALR parser as a runner: lark_runner.py GRAMMAR START -- FILE..."""

import collections
import gc
import json
import pathlib
import sys
import time
from typing import Any

import lark


def main() -> None:
    grammar, start, _, *paths = sys.argv[1:]
    parser = lark.Lark.open(grammar, start=start, parser="lalr")
    documents = [pathlib.Path(path).read_bytes().decode() for path in paths]
    counts: collections.Counter[str] = collections.Counter()
    pending: list[Any] = [parser.parse(document) for document in documents]
    while pending:
        node = pending.pop()
        if isinstance(node, lark.Tree):
            counts[str(node.data)] += 1
            pending += node.children
        elif node is not None:
            counts[node.type] += 1
    print(json.dumps(counts), flush=True)
    gc.disable()  # its best setting: garbage is collected outside the time
    for passes in sys.stdin:
        gc.collect()
        began = time.thread_time()
        for document in documents * int(passes):
            parser.parse(document)
        print(time.thread_time() - began, flush=True)


if __name__ == "__main__":
    main()
