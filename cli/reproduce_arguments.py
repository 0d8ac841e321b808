"""The flags of ``yearclass reproduce``."""

import argparse
from pathlib import Path


def add_reproduce_arguments(parser: argparse.ArgumentParser) -> None:
    from .arguments import count

    parser.add_argument("paper", nargs="?", metavar="PAPER", help="a preset such as rice-1993; by default every paper")
    parser.add_argument(
        "--out", type=Path, metavar="DIR",
        help="write the page, figures, tables and equations here; without it, only the scoreboard is printed",
    )  # fmt: skip
    parser.add_argument("--quick", action="store_true", help="use smaller simulations and coarser grids")
    parser.add_argument("--seed", type=count, metavar="N", help="by default one is drawn and reported")
