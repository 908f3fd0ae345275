"""The fuzzer: seeded requests through CP-SAT and `auto`, against brute force.

It prints each failing request as JSON, which `coevo-client` can solve, and then the counts.
"""

import argparse
import json
import os
import sys
from collections import Counter

from tests.engine.fuzz.claims import verdicts
from tests.engine.fuzz.samples import sample
from tests.engine.support import as_dict


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=3000, help="the number of requests")
    parser.add_argument("--unproven", action="store_true", help="print unproven requests too")
    arguments = parser.parse_args()
    os.environ["COEVO_STRICT"] = "1"
    printed = {"failed", "unproven"} if arguments.unproven else {"failed"}
    counts = Counter()
    for seed in range(arguments.first, arguments.first + arguments.count):
        for verdict in verdicts(seed, sample(seed)):
            counts[verdict.request.WhichOneof("problem"), verdict.result] += 1
            if verdict.result in printed:
                print(f"seed {seed} {verdict.result}. {verdict.fault}")
                print(json.dumps(as_dict(verdict.request)), flush=True)
    for (problem, result), solves in sorted(counts.items()):
        print(f"{problem}: {solves} solves {result}")
    return int(any(result == "failed" for _, result in counts))


if __name__ == "__main__":
    sys.exit(main())
