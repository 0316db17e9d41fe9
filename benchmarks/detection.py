"""Default runs on every faulty and right miniature, for several seeds: python benchmarks/detection.py [SEED ...]"""

import sys
from pathlib import Path

from verify.fuzz.engine import fuzz

SUPPORT = Path(__file__).parent.parent / "tests" / "support"
sys.path.insert(0, str(SUPPORT))

from miniatures import FAULTY, RIGHT  # noqa: E402


def main(seeds: list[int]) -> int:
    caught = named = flagged = 0
    for seed in seeds:
        for name, (kinds, mask, options) in ({k: ("", *v) for k, v in RIGHT.items()} | FAULTY).items():
            result = fuzz(f"{SUPPORT / 'miniatures.py'}:{name}", mask, seed=seed, **options)
            found = " ".join(finding.kind for finding in result.findings)
            caught += bool(kinds) and result.verdict == "fails"
            named += bool(kinds) and found == kinds
            flagged += not kinds and result.verdict != "holds"
            shapes = " ".join("x".join(map(str, finding.shape)) for finding in result.findings)
            remark = "" if found == kinds else f"  <- expected {kinds or 'nothing'}"
            print(
                f"{seed} {name:28}{result.verdict:10}{result.cases:5} cases{result.seconds:6.1f} s ",
                f"{found} {shapes}{remark}",
                flush=True,
            )
    total = len(FAULTY) * len(seeds)
    print(
        f"caught {caught} of {total}, with the right kinds {named};",
        f"flagged {flagged} of {len(RIGHT) * len(seeds)} right ones",
    )
    return int(caught < total or flagged > 0)


if __name__ == "__main__":
    sys.exit(main([int(seed) for seed in sys.argv[1:]] or [1, 2, 3, 4, 5]))
