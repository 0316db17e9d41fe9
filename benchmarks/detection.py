"""Runs on every faulty and right test transform: python benchmarks/detection.py SEED ...

They are in pure Python, so each gets a quick run, or as much of a standard one as its fault needs.
"""

import argparse
import sys
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).parent.parent / "tests" / "support"))

import variants
from miniatures import BEYOND_QUICK, FAULTY, RIGHT
from tools import MINIATURES, VARIANTS, fuzz, fuzz_under


class Row(NamedTuple):
    name: str
    verdict: str
    has_its_kinds: bool
    seconds_to_explain: float  # from sending the first failing case to having its finding


def miniature(name, expected_kinds, mask, options, seed):
    budget = {"cases": BEYOND_QUICK[name]} if name in BEYOND_QUICK else {"effort": "quick"}
    start = partial(fuzz, f"{MINIATURES}:{name}", mask, **budget, **options)
    return run(name, expected_kinds, start, seed)


def variant(name, contract, expected_kinds, seed):
    start = partial(fuzz_under, contract, f"{VARIANTS}:{name}", effort="quick")
    return run(name, expected_kinds, start, seed)


def run(name, expected_kinds, start, seed):
    without_findings = [time.perf_counter()]
    with_findings = []

    def watch(status):
        (with_findings if status.findings else without_findings).append(time.perf_counter())

    result = start(seed=seed, progress=watch)
    seconds = with_findings[0] - without_findings[-1] if with_findings else 0
    kinds = " ".join(finding.kind for finding in result.findings)
    remark = "" if kinds == expected_kinds else f"  <- expected {expected_kinds or 'nothing'}"
    print(f"{seed} {name:28}{result.verdict:10}{seconds:5.1f} s  {kinds}{remark}", flush=True)
    return Row(name, result.verdict, kinds == expected_kinds, seconds)


def main(seeds):
    right, faulty = [], []
    for seed in seeds:
        right += [miniature(name, "", *entry, seed) for name, entry in RIGHT.items()]
        right += [variant(*row, "", seed) for row in variants.RIGHT]
        faulty += [miniature(name, *entry, seed) for name, entry in FAULTY.items()]
        faulty += [variant(*row, seed) for *row, _cells in variants.FAULTY]
    flagged = sum(row.verdict != "holds" for row in right)
    caught = sum(row.verdict == "fails" for row in faulty)
    named = sum(row.has_its_kinds for row in faulty)
    slowest = max(faulty, key=lambda row: row.seconds_to_explain)
    print(f"caught {caught} of {len(faulty)}, {named} with just the right kinds")
    print(f"flagged {flagged} of {len(right)} right ones")
    print(f"slowest to explain: {slowest.name}, {slowest.seconds_to_explain:.1f} s (target 10)")
    return 0 if caught == len(faulty) and not flagged else 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="+")
    sys.exit(main(parser.parse_args().seeds))
