"""The flags of ``yearclass sweep`` and ``yearclass sensitivity``."""

import argparse
from pathlib import Path

from .arguments import count


def add_sweep_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--vary", action="append", required=True, metavar="KEY=LOW:HIGH:COUNT",
        help="evenly spaced values; add :log for even ratios, or list them as KEY=A,B,C; once or twice",
    )  # fmt: skip
    _add_simulation(parser)
    parser.add_argument(
        "--resume", type=Path, metavar="FILE",
        help="keep finished points here; by default in a hidden file that is removed at the end",
    )  # fmt: skip


def add_sensitivity_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method", default="one-at-a-time", metavar="NAME", help="one-at-a-time (the default), monte-carlo or sobol"
    )
    parser.add_argument(
        "--vary", action="append", metavar="KEY,...",
        help="by default the model's parameters; sobol also takes KEY=LOW:HIGH; may repeat",
    )  # fmt: skip
    parser.add_argument(
        "--spread", action="append", default=[], metavar="[KEY=]SHARE",
        help="the largest change of every key, or of one (default 0.1); may repeat",
    )  # fmt: skip
    parser.add_argument(
        "--samples", type=count, metavar="N", help="by default 1000 for monte-carlo, and 256 (a power of 2) for sobol"
    )
    parser.add_argument("--outcome", metavar="NAME", help="the one to print and draw; by default the survivors")
    _add_simulation(parser)


def _add_simulation(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--simulate", action="store_true", help="simulate each point in place of solving it")
    parser.add_argument("--replicates", type=count, metavar="N", help="for each simulated point")
    parser.add_argument("--seed", type=count, metavar="N", help="by default one is drawn and reported")
