"""Learns the two-week forecast's built-in network again, or scores it.

    python -m benchmarks.near_term FOLDER [--write | --leave-out] [--short]

FOLDER holds one CSV file for each set of real seasons. They are not distributed with MMPPS: docs/near-term.md
says where they come from.
"""

import argparse
from pathlib import Path

from benchmarks.near_term.scores import COLUMNS, HISTORIES, overall, replay, score
from benchmarks.near_term.seasons import read_seasons
from benchmarks.near_term.training import real_examples, simulated_examples, train
from mmpps.advice.near_term.experience import BUILT_IN, built_in


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "--write", action="store_true", help="first learn the network from every set, and store it"
    )
    mode.add_argument(
        "--leave-out", action="store_true", help="score each set with a network learnt without it"
    )
    parser.add_argument(
        "--short", action="store_true", help="also score short histories and those in other units"
    )
    args = parser.parse_args()
    sets = {path.stem: read_seasons(path) for path in sorted(args.folder.glob("*.csv"))}
    if len(sets) < 2:
        parser.error(f"{args.folder} must hold at least two CSV files")

    priors = {}
    if args.write or args.leave_out:
        real, simulated = (
            {name: real_examples(seasons) for name, seasons in sets.items()},
            simulated_examples(),
        )
        if args.write:
            train(list(real.values()), simulated).write(BUILT_IN)
        else:
            priors = {
                name: train([real[other] for other in sets if other != name], simulated) for name in sets
            }

    for label, history in list(HISTORIES.items())[: None if args.short else 2]:
        scores = {name: score(replay(sets[name], priors.get(name) or built_in(), history)) for name in sets}
        scores["all"] = overall(list(scores.values()))
        print(f"\n{'History: ' + label:30}" + "".join(f"{column:>14}" for column in COLUMNS))
        for name, values in scores.items():
            print(f"{name:30}" + "".join(f"{value:14.3f}" for value in values), flush=True)


if __name__ == "__main__":
    main()
