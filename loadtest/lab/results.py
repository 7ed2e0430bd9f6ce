"""Samples summarised: the medians and spreads that every form of the report shows."""

import dataclasses
import statistics
from collections.abc import Iterator

from workloads import Sample

FORMAT_VERSION = 1

# The key of each metric in a sample, and its heading.
METRICS = {
    "throughput": "per second",
    "relative": "speed / first",
    "cpu_us": "CPU µs",
    "p50_us": "p50 µs",
    "p99_us": "p99 µs",
    "p999_us": "p99.9 µs",
    "peak_mib": "peak MiB",
    "settled_mib": "settled MiB",
    "faults": "page faults",
    "held_over_asked": "held / asked",
}
# 1 where more is better, and -1 where less is.
MAIN_METRICS = {"throughput": 1, "p99_us": -1, "peak_mib": -1, "settled_mib": -1,
                "held_over_asked": -1}
LEAST_LOSS = 0.03


@dataclasses.dataclass(frozen=True)
class Spread:
    median: float
    least: float
    most: float


@dataclasses.dataclass(frozen=True)
class Outcome:
    """One workload's results. `rows` and `samples` are by contender."""

    name: str
    title: str
    unit: str
    rows: dict[str, dict[str, Spread]]
    samples: dict[str, list[Sample]]


@dataclasses.dataclass(frozen=True)
class Report:
    conditions: str
    outcomes: list[Outcome]
    version: int = FORMAT_VERSION


def summarise(samples: dict[str, list[Sample]]) -> dict[str, dict[str, Spread]]:
    """Speeds are compared within each round, so that a slow spell of the machine cancels out."""
    baseline = next(iter(samples.values()))
    rows = {}
    for contender, rounds in samples.items():
        series = {metric: [sample[metric] for sample in rounds]
                  for metric in METRICS if metric in rounds[0]}
        series["relative"] = [sample["throughput"] / first["throughput"]
                              for sample, first in zip(rounds, baseline)]
        rows[contender] = {metric: Spread(statistics.median(values), min(values), max(values))
                           for metric, values in series.items()}
    return rows


def losses(outcome: Outcome) -> Iterator[tuple[str, str]]:
    """Each main metric in which the first contender is clearly beaten, and the best rival in it."""
    first = next(iter(outcome.rows))
    rivals = [name for name in outcome.rows if name.partition("+")[0] != first.partition("+")[0]]
    for metric, sign in MAIN_METRICS.items():
        if not rivals or metric not in outcome.rows[first]:
            continue
        best = max(rivals, key=lambda name: sign * outcome.rows[name][metric].median)
        ours, theirs = outcome.rows[first][metric], outcome.rows[best][metric]
        ranges_apart = theirs.least > ours.most if sign > 0 else theirs.most < ours.least
        if ranges_apart and abs(theirs.median - ours.median) > LEAST_LOSS * ours.median:
            yield metric, best


def show_number(value: float) -> str:
    """Three significant digits, but all of a whole part."""
    decimals = 0 if value >= 100 or isinstance(value, int) else 1 if value >= 10 else 2
    return f"{value:,.{decimals}f}"
