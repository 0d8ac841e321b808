"""The flags of ``yearclass fit``."""

import argparse


def add_fit_arguments(parser: argparse.ArgumentParser) -> None:
    from .arguments import count

    parser.add_argument("data", metavar="DATA", help="a table: CSV, TSV, text with columns, xlsx or xls")
    group = parser.add_argument_group("the table")
    table = group.add_argument
    table("--stock", metavar="COL", help="by default found by its name, like the next two")
    table("--recruits", metavar="COL")
    table("--year", metavar="COL")
    table("--lag", type=count, default=0, metavar="N", help="pair the stock of year t with the recruits of year t + N")
    table("--by", metavar="COL", help="fit each group of rows apart")
    add_reading_arguments(group)

    model = parser.add_argument_group("the model").add_argument
    model(
        "--model", action="append", metavar="A,B",
        help="beverton-holt, ricker, hockey-stick, shepherd, density-independent (these five by default), constant, "
        "cushing, deriso-schnute, saila-lorda, depensatory, smooth-hockey-stick, schooling, all, or a model file",
    )  # fmt: skip
    model("--formula", action="append", metavar="TEXT", help="your own curve, as in 'a*S/(1 + b*S)'")
    model("--errors", choices=["lognormal", "normal", "robust"], default="lognormal", help="by default lognormal")
    model("--ar1", action="store_true", help="let the errors of successive years be correlated")
    model("--covariate", action="append", default=[], metavar="COL", help="a column that acts on log a; may repeat")
    model("--fix", action="append", default=[], metavar="NAME=VALUE", help="hold a parameter or steepness; may repeat")

    report = parser.add_argument_group("what to report").add_argument
    report(
        "--spawners-per-recruit", type=float, metavar="X",
        help="give reference points; X is the stock that an uncaught recruit becomes, 1 if the two share a unit",
    )  # fmt: skip
    report("--bootstrap", type=count, metavar="N", help="refits; by default 1000 with reference points, else none")
    report("--seed", type=count, metavar="N", help="by default one is drawn and reported")
    report("--forecast", action="store_true", help="also compare the curves by leave-future-out prediction")
    report("--no-profile", dest="profile", action="store_false", help="skip the profile intervals, to save time")


def add_reading_arguments(group: "argparse._ArgumentGroup") -> None:
    group.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark, where it is ambiguous")
    group.add_argument("--encoding", metavar="NAME", help="as in cp1252; by default detected")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
