"""The flags of ``yearclass fit-capture``."""

import argparse

from .fit_arguments import add_reading_arguments


def add_capture_arguments(parser: argparse.ArgumentParser) -> None:
    from .arguments import count

    parser.add_argument("data", metavar="DATA", help="a table with a row for each trial: CSV, TSV, text, xlsx or xls")
    group = parser.add_argument_group("the table", "Columns are by default found by their names.")
    table = group.add_argument
    table("--ratio", metavar="COL", help="the predator's length over the larva's; or give the next two")
    table("--predator-length", metavar="COL")
    table("--larval-length", metavar="COL")
    table("--strikes", metavar="COL", help="the number of strikes, successful or not")
    table("--captures", metavar="COL", help="the number of them that caught a larva")
    table("--species", metavar="COL", help="the predator's; all are fitted together, and then each alone")
    table("--min-strikes", type=count, default=10, metavar="N", help="leave out trials with fewer (default 10)")
    add_reading_arguments(group)
