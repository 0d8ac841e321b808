"""Tables as people keep them give the clean table's pairs, or a message that names the cause."""

import csv
import io
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from yearclass.fitting.tables import LeftOut, read_table
from yearclass.models.errors import InputError

CLEAN = """year,stock,recruits
2000,1250,18.5
2001,20.25,30
2002,40,41000
2003,75,NA
2004,80,55
2005,160,60.75
"""
PAIRS = ([2000, 2001, 2002, 2004, 2005], [1250, 20.25, 40, 80, 160], [18.5, 30, 41000, 55, 60.75])
HEAD, *BODY = CLEAN.splitlines()
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def lines(*parts):
    return "\n".join(parts) + "\n"


def headed(header):
    return lines(header, *BODY)


def pairs(series):
    return None if series.years is None else series.years.tolist(), series.stock.tolist(), series.recruits.tolist()


def typed(text):
    """The rows of a CSV text as a spreadsheet program would store them."""

    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    return [[value(cell) for cell in row] for row in csv.reader(io.StringIO(text))]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.fixture
def read(tmp_path):
    def from_content(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return from_content


LAYOUTS = {
    "clean": CLEAN,
    "padded": CLEAN.replace(",", " ,\xa0 "),
    **{f"missing as {mark!r}": CLEAN.replace("NA", mark) for mark in ("", "#N/A", "-", "—", "n/a", ".", "#DIV/0!")},
    "not yet returned": CLEAN + "2006,90,0\n2007,95,0\n",
    "titles": lines("Table 3. Stock and recruits by year", "Stock, recruits and catch", "", CLEAN),
    "metadata": lines("Stock,North Sea cod", "Years,2000,2005", "Exported,2020-01-05", CLEAN),
    "footnotes": lines(CLEAN, "* provisional", "Source: Smith, 1990, 2003", "Note: stock in t, recruits in millions"),
    "footnote marks": CLEAN.replace("2005,160", "2005a,160*"),
    "comments": lines("# made by hand", HEAD, "#1999,5,5", *BODY),
    "units": lines(HEAD, ",(t),(millions)", *BODY),
    "repeated header": lines(HEAD, *BODY[:2], HEAD.upper(), *BODY[2:]),
    "blank headers": lines(",year,,stock,recruits,", *(f",{row.replace(',', ',7,', 1)}," for row in BODY)),
    "repeated column": lines(f"{HEAD},year", *(f"{row},{row[:4]}" for row in BODY)),
    "unnamed index": lines(f",{HEAD}", *(f"{index},{row}" for index, row in enumerate(BODY))),
    "empty rows": lines("", HEAD, "", *BODY[:3], ",,", "  ", *BODY[3:], ",,"),
    "unsorted": lines(HEAD, *BODY[3:], *BODY[2::-1]),
    "name of the stock": lines("Stock,Year,SSB,Rec", *(f"cod,{row}" for row in BODY)),
    "name beside the number": lines("Stock,year,stock,recruits", *(f"cod,{row}" for row in BODY)),
    "totals": CLEAN + "Total,1625.25,41164.25\nMean (2000-2005),270,8232\n",
    "total without a label": CLEAN + ",1625.25,41164.25\n",
    "multipliers": lines(HEAD, ",1000,1000", *BODY),
    "spaced thousands": CLEAN.replace("1250", "1 250").replace("41000", "41\u202f000"),
    "Swiss thousands": CLEAN.replace("41000", "41'000"),
    "exponents": CLEAN.replace("41000", "4.1E+04"),
    "seasons": lines(HEAD, *(f"{row[:4]}/0{int(row[3]) + 1}{row[4:]}" for row in BODY)),
    "years with separators": lines(HEAD, *(f'"2,{row[1:4]}"{row[4:]}' for row in BODY)),
    "group names above": lines("Time,Fish,", CLEAN),
    "year in the upper row": lines("Year,Numbers,", ",spawners,recruits", *BODY),
    "intervals": lines(
        "Year,SSB,,Recruitment,",
        ",Low,Value,Low,Value",
        *("{},1,{},2,{}".format(*row.split(",")) for row in BODY),
    ),
    "name on two lines": headed('year,"Spawning\nstock",recruits'),
    "remarks": lines(f"{HEAD},remark", f"{BODY[0]},cold, wet", *BODY[1:]),
}
TEXTS = {
    "thousands": CLEAN.replace("1250", '"1,250"').replace("41000", '"41,000"'),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs for alignment": lines(HEAD.replace(",", "\t"), *(row.replace(",", "\t\t") for row in BODY)),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "points for thousands": EUROPEAN.replace("1250", "1.250").replace("41000", "41.000"),
    "commas in names": EUROPEAN.replace("stock;recruits", "stock, t;recruits, millions"),
    "decimal commas in quotes": lines(*('"' + row.replace(";", '","') + '"' for row in EUROPEAN.splitlines())),
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "declared separator": "sep=;\n" + EUROPEAN,
    "spaces": lines("Stock and recruits by year", CLEAN.replace(",", " "), "Source: Smith 1990"),
    "commented header": "# " + CLEAN.replace(",", " "),
    "row names": lines(
        '"year" "stock" "recruits"', *(f'"{index}" {row.replace(",", " ")}' for index, row in enumerate(BODY, 1))
    ),
    "aligned": lines(
        "Cod in 2000 and 2005",
        "Brood year   Spawning stock   Recruits",
        "----------   --------------   --------",
        *("{:>10}{:>17}{:>11}".format(*row.replace("NA", "").replace("1250", "1 250").split(",")) for row in BODY),
        "Taken from the reports of 2006 and 2007",
    ),
    "printed frame": pd.read_csv(io.StringIO(CLEAN)).to_string(),
    "markdown": lines("```", "|year|stock|recruits|", "|---|--:|--:|", *(f"|{row}|" for row in BODY), "```").replace(
        ",", "|"
    ),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "copied from a terminal": CLEAN.replace("stock", "\x1b[1mstock\x1b[0m"),
    "full-width digits": CLEAN.replace("20.25", "２０．２５"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "trailing separators": lines(HEAD, *(f"{row}," for row in BODY)),
}


@pytest.mark.parametrize("text", (LAYOUTS | TEXTS).values(), ids=LAYOUTS | TEXTS)
def test_text_gives_the_clean_pairs(read, text):
    assert pairs(read(text).series[0]) == PAIRS


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_a_workbook_gives_the_clean_pairs(read, text):
    assert pairs(read(saved(workbook(data=typed(text)))).series[0]) == PAIRS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_are_recognised(read, encoding):
    table = read(headed("Année,Spawners (×1000),recruits").replace("NA", "–").encode(encoding))
    assert (table.columns["stock"], pairs(table.series[0])) == ("Spawners (×1000)", PAIRS)


@pytest.mark.parametrize(("encoding", "given"), [("cp1251", None), ("koi8-r", "koi8-r")])
def test_names_in_other_scripts(read, encoding, given):
    text = lines("Треска Баренцева моря", headed("год,нерестовый запас,пополнение")).encode(encoding)
    table = read(text, year="год", stock="нерестовый запас", recruits="пополнение", encoding=given)
    assert pairs(table.series[0]) == PAIRS


def test_an_xls_workbook(root):
    series = read_table(root / "tests" / "tables" / "simulated.xls").series[0]
    assert (pairs(series), series.left_out) == (PAIRS, (LeftOut(7, "the recruits are missing"),))


def test_the_real_series_need_no_flags(shared):
    folder = shared / "data" / "stock-recruit"
    references = pd.read_csv(folder / "reference-fits.csv", keep_default_na=False).drop_duplicates("file")
    assert len(references) == 24
    for reference in references.itertuples():
        table = read_table(folder / reference.file)
        columns = {"stock": reference.stock_column, "recruits": reference.recruits_column}
        assert dict(table.columns) == columns | ({"year": reference.year_column} if reference.year_column else {})
        frame = pd.read_csv(folder / reference.file)
        (series,) = table.series
        assert (len(series.stock), len(series.left_out)) == (reference.n, len(frame) - reference.n)
        frame = frame.sort_values(reference.year_column) if reference.year_column else frame
        frame = frame[list(columns.values())]
        np.testing.assert_allclose(np.c_[series.stock, series.recruits], frame[(frame > 0).all(axis=1)], rtol=1e-14)


@pytest.mark.parametrize(
    ("name", "by", "stock"),
    [
        ("BSkateGB", "season", None),
        ("CrappieARMS", "reservoir", None),
        ("LakeTroutMI", "area", "wild"),
        ("PikeWindermere", "basin", None),
    ],
)
def test_real_groups_are_read_as_if_alone(shared, name, by, stock):
    path = shared / "data" / "stock-recruit" / f"{name}.csv"
    alone = {group: pairs(read_table(part, stock=stock).series[0]) for group, part in pd.read_csv(path).groupby(by)}
    assert {series.group: pairs(series) for series in read_table(path, by=by, stock=stock).series} == alone


@pytest.mark.parametrize(
    "header",
    [
        "Brood Year,Escapement,Total Return",
        "brood.year,No. of spawners,Recruits (age 3)",
        "YEAR,SSB (t),Rec",
        "yr,S,R",
        "Year,StockSize,RecruitmentAge1",
        "Return year,adults,young of the year",
        "cohort,eggs,age3",
        "year,S(t),R(t+1)",
        "year,spawners/km,recruits per year",
    ],
)
def test_usual_names(read, header):
    assert list(read(headed(header)).columns.values()) == [header.split(",")[index] for index in (1, 2, 0)]


def test_derived_columns_are_not_taken(read):
    derived = "log_ssb,SSB high,recruits per spawner,R/S,ln(R),stock_id,rec_cv,SSB (log)"
    table = read(lines(f"{derived},{HEAD}", *(f"1,2,3,4,5,6,7,8,{row}" for row in BODY)))
    assert pairs(table.series[0]) == PAIRS


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (headed("a,b,c"), {"year": "A", "stock": " b", "recruits": "c"}),
        (lines("Stock, recruits, year", "", headed("a,b,c")), {"year": "a", "stock": "b", "recruits": "c"}),
        (lines(*BODY), {"year": "1", "stock": "2", "recruits": 3}),
        (headed("year,stock,stock"), {"stock": "2", "recruits": "3"}),
        (headed("year,3,2"), {"stock": "3", "recruits": "2"}),
        (headed("year,recruits,stock"), {"stock": "recruits", "recruits": "stock"}),
        (headed("year,=SUM(A1),$x^$"), {"stock": "=SUM(A1)", "recruits": "$x^$"}),
    ],
)
def test_flags_name_or_number_the_columns(read, text, options):
    assert pairs(read(text, **options).series[0]) == PAIRS


@pytest.mark.parametrize(
    ("text", "options", "stock"),
    [
        ('S,R\n"1,234",5\n', {"decimal": "point"}, [1234]),
        ('S,R\n"1,234",5\n', {"decimal": "comma"}, [1.234]),
        ('S,R\n"1,234",5.5\n', {}, [1234]),
        ('S,R\n"1,234",5\n"1,234,567",5\n', {}, [1234, 1234567]),
        ("S;R\n1,234;5,5\n", {}, [1.234]),
        ("S;R\n1.234;5,5\n", {}, [1234]),
        ("S;R\n1,234;5\n0,234;5\n", {}, [1.234, 0.234]),
        ("S;R\n1.234,5;5\n1 234,567;5\n", {}, [1234.5, 1234.567]),
        ("S,R\n1.234,5\n7,5\n", {}, [1.234, 7]),
        ("S\tR\n1.234\t5\n7.000\t5\n", {}, [1.234, 7]),
        ('S,R\n"12,34,567",5\n', {}, [1234567]),
        ("S;R;sst\n1,234;5;9,5\n2;5;9,6\n3;5;9,7\n", {}, [1.234, 2, 3]),
    ],
)
def test_decimal_marks(read, text, options, stock):
    assert read(text, **options).series[0].stock.tolist() == stock


REFUSALS = [
    ('S,R\n"1,234",5\n', {}, "'1,234' in row 2, column 'S' is ambiguous; give --decimal point for 1234, or"),
    ("S;R\n1.234;5\n", {}, "'1.234' in row 2.*--decimal comma for 1234"),
    ("S\tR\n1.234\t5\n987\t5\n", {}, "'1.234' in row 2.*--decimal"),
    ("S;R;area\n1.234;5;27.4\n987;5;27.4\n", {}, "'1.234' in row 2.*--decimal"),
    ("S;R\n" + "1,234;5\n" * 6 + "12,34;5\n", {}, "'1,234' in row 2.*--decimal"),
    ('S,R\n1.234,5.5\n"1,5",6.5\n', {}, "'1.234' in row 2.*--decimal"),
    ("S;R\n1.5;5\n2,5;5\n", {}, "'1.5' in row 2.*'2,5' in row 3"),
    ('S,R\n1.234,5\n"5,678",5\n', {}, "is ambiguous"),
    (CLEAN, {"decimal": "comma"}, "'20.25' in row 3.*--decimal point"),
    (CLEAN, {"decimal": ","}, "point, comma"),
    (CLEAN.replace("41000", "41,000"), {}, "row 4 has 4 cells, but the table has 3 columns"),
    (lines(f"{HEAD},note", "2000,1,250,18,", "2001,20,30,", "2002,40,41,dry"), {}, "row 2 has 5 cells"),
    (EUROPEAN.replace(";", ","), {}, "row 2 has 4 cells"),
    (CLEAN.replace(",", " ").replace("2002 40", "2002"), {}, "row 4 has 2 cells.*NA"),
    ("stock recruits\n10 18 1\n20 30 1\n40 41 1\n", {}, "row 2 has 3 cells"),
    (CLEAN.replace("2001,", '2001,"'), {}, "row 3 opens a quotation mark"),
    *(
        (CLEAN.replace(",55", f",{cell}"), {}, "in row 6, column 'recruits' is not")
        for cell in ("5S", "<5", "5%", "10³")
    ),
    *((CLEAN.replace(",55", f",{cell}"), {}, "in row 6, column 'recruits' is not") for cell in ("inf", "1e999", "5_5")),
    (CLEAN.replace("60.75", "pending"), {}, "'pending' in row 7"),
    (CLEAN.replace("2002", "2OO2"), {}, "'2OO2' in row 4"),
    (lines(f"{HEAD},SSB", *(f"{row},1" for row in BODY)), {}, "columns 'stock', 'SSB'; choose one with --stock"),
    (lines(f"{HEAD},stock", *(f"{row},1" for row in BODY)), {}, r"2 \('stock'\), 4 \('stock'\).*--stock"),
    (lines(f"{HEAD},stock", *(f"{row},1" for row in BODY)), {"stock": "stock"}, "columns 2, 4 are all called"),
    (lines(f"{HEAD},return year", *(f"{row},1" for row in BODY)), {}, "'year', 'return year'.*--year"),
    (headed("wild,stocked,recruits"), {}, "choose one of 'wild', 'stocked' with --stock"),
    (headed("year,log SSB,recruits"), {}, "'log SSB' with --stock"),
    (headed("year,spawner age,recruits"), {}, "'spawner age' with --stock"),
    ("Year,SSB,,Rec,\n,5,50,5,50\n2000,1,2,3,4\n", {}, "'SSB 5', 'SSB 50'; choose one with --stock"),
    ("name,a,b\ncod,NA,NA\ncod,1,2\n", {}, "'a', 'b' with --stock"),
    (lines(*BODY), {}, r"2 \(no name\).*--stock"),
    (CLEAN, {"stock": "stok"}, "--stock: unknown column 'stok'.*Did you mean 'stock'"),
    (CLEAN, {"stock": "stock", "recruits": "stock"}, "--stock and --recruits are both"),
    (CLEAN, {"covariates": ["sst"]}, "--covariate: unknown column 'sst'"),
    ("year,2000,2001,2002\nstock,1,2,3\nrecruits,4,5,6\n", {}, "transpose"),
    (lines(CLEAN, "year,recruits,stock", "2006,1,2"), {}, "row 9 starts a second table"),
    ("S,R\n1,2\n", {"lag": 1}, "--lag pairs rows by year"),
    (CLEAN + "2001,1,1\n", {"lag": 1}, "the year 2001 is in rows 3, 8"),
    (CLEAN, {"lag": 30}, "no row gives a pair.*2030.*--lag"),
    (CLEAN, {"lag": -1}, "--lag must be at least 0"),
    (CLEAN, {"lag": 1.5}, "--lag must be a whole number"),
    ("S,R\n1,\n2,\n", {}, "'R' has no values"),
    ("", {}, "empty"),
    (HEAD, {}, "no rows below its header"),
    ("1\n2\n3\n", {}, "found no table"),
    ("<html><table>", {}, "HTML"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "neither text nor a workbook"),
    (b"PK\x03\x04 cut short", {}, "damaged"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1 cut short", {}, "damaged"),
    (CLEAN, {"encoding": "klingon"}, "--encoding: 'klingon'"),
    (b"S,R\n\xe5", {"encoding": "utf-8"}, "not valid utf-8"),
    (CLEAN, {"sheet": "data"}, "--sheet is for workbooks"),
]


@pytest.mark.parametrize(("content", "options", "message"), REFUSALS, ids=[case[2] for case in REFUSALS])
def test_doubt_is_refused_with_its_cause(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_a_path_that_is_no_file(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv", "a\0b"):
        with pytest.raises(InputError, match="check the path"):
            read_table(path)


def test_a_lag_pairs_by_year_and_not_by_row(read):
    years = [2007, 2000, 2009, 2003, 2001, 2006, 2008, 2002, 2005]
    (series,) = read(lines(HEAD, *(f"{year},{year - 1990},{year - 1900}" for year in years)), lag=3).series
    assert pairs(series) == ([2000, 2002, 2003, 2005, 2006], [10, 12, 13, 15, 16], [103, 105, 106, 108, 109])
    assert [left.row for left in series.left_out] == [2, 4, 6, 8]
    assert series.left_out[2].reason == "the recruits of 2004 are not in the table"


def test_a_lag_takes_recruits_from_rows_without_stock_and_covariates_from_the_stocks_row(read):
    text = "year,stock,recruits,sst\n1,10,NA,-0.5\n2,20,7,\n3,30,8,1.5\n4,NA,9,2.5\n"
    (series,) = read(text, lag=1, covariates=["sst"]).series
    assert (pairs(series), series.covariates["sst"].tolist()) == (([1, 3], [10, 30], [7, 9]), [-0.5, 1.5])
    assert series.left_out == (LeftOut(3, "the covariate 'sst' is missing"), LeftOut(5, "the stock is missing"))


def test_one_column_can_be_both_parents_and_offspring(read):
    table = read("year,run\n1,10\n2,20\n3,30\n", stock="run", recruits="run", lag=2)
    assert pairs(table.series[0]) == ([1], [10], [30])


def test_every_row_is_accounted_for_under_its_own_number(read):
    table = read('Title\n\nS,R,note\n1,2,"two\nlines"\n0,2,\n\n3,-999,\nNA,4,\n5,6,\nsee the report\n')
    assert table.series[0].left_out == (
        LeftOut(6, "the stock is zero"),
        LeftOut(8, "the recruits are negative ('-999')"),
        LeftOut(9, "the stock is missing"),
    )
    assert table.notes == ("Skipped above the table: row 1.", "Skipped as text: row 11 ('see the report').")


@pytest.mark.parametrize(
    ("text", "options", "stock", "note"),
    [
        ("year,S,R,bay\n1,1,1,a\n2,2,1,a\n1,3,1,b\n2,4,1,b\n", {}, [1, 2, 3, 4], "give --by 'bay'"),
        ("year,S,R\n1,1,1\n,2,1\n3,3,1\n", {}, [1, 2, 3], "year is missing in row 3"),
        ("Stock,S,R\ncod,1,1\nling,2,1\n", {}, [1, 2], "--by 'Stock'"),
        ("area,S,R\nSE,1,1\nSE,2,1\nSE,3,1\nTotal,6,3\n", {}, [1, 2, 3], "summary: row 5"),
        ("area,S,R\nNW,1,1\nSE,2,1\nSW,3,1\n", {}, [1, 2, 3], "--by 'area'"),
        ("S,R,site\n1,1,a\n2,1,b\n1.5,1,mean\n", {}, [1, 2], "summary: row 4"),
        ("S,R\n1,5\n2,6\n3,7\n4,8\n10,26\n", {}, [1, 2, 3, 4], "summary: row 6"),
        ("sea,S,R\na,1,1\n,NA,NA\n", {"by": "sea"}, [1], "empty: row 3"),
        ("S,R,sst\n1,1,-999\n", {"covariates": "sst"}, [1], "'-999' in row 2"),
        ("S,R,sst\n1,1,4\n2,1\n", {}, [1, 2], "Fewer cells than names in row 3"),
        ("spawners,eggs,R\n1,5,2\n", {}, [1], "preferred to 'eggs'"),
        ("age0,age5\n9,1\n", {}, [1], "'age5' was taken for the spawning stock"),
        ("S,R\n1*,2\n", {}, [1], "footnote marks: row 2"),
    ],
)
def test_what_was_decided_is_noted(read, text, options, stock, note):
    table = read(text, **options)
    assert (table.series[0].stock.tolist(), table.series[0].years) == (stock, None)
    assert note in " ".join(table.notes)


def test_one_bad_group_does_not_stop_the_rest(read):
    rows = ["NA;2;2,5;20", "typo;1;x;1", "NA;1;1,234;10", "twice;1;1;1", "twice;1;2;2", "zero;1;0;0", ";1;1;1"]
    rows += ["=SUM(A1);1;1.234;5", "=SUM(A1);2;1.5;6", "long;1;1;1;1"]
    table = read(lines("sea;year;S;R", *rows), by="sea", lag=1)
    found = {series.group: series for series in table.series}
    assert (pairs(found["NA"]), pairs(found["=SUM(A1)"])) == (([1], [1.234], [20]), ([1], [1.234], [6]))
    causes = {"typo": "'x' in row 3", "twice": "rows 5, 6", "zero": "no row", "(blank)": "row 8", "long": "row 11"}
    for group, cause in causes.items():
        assert cause in found[group].problem
        assert pairs(found[group]) == ([], [], [])


def test_sheets(read):
    book = workbook(about=[["Simulated data"]], cod=typed(CLEAN), old=typed("S,R\n1,2"))
    with pytest.raises(InputError, match="sheets 'cod', 'old'; choose one with --sheet"):
        read(saved(book))
    with pytest.raises(InputError, match="Did you mean 'cod'"):
        read(saved(book), sheet="code")
    book["old"].sheet_state = "hidden"
    for sheet in (None, "Cod", 2, "2"):
        table = read(saved(book), sheet=sheet)
        assert (pairs(table.series[0]), table.notes) == (PAIRS, ("Read the sheet 'cod'.",))


def test_a_workbooks_dates_are_years_but_never_amounts(read):
    rows = [[], [None, "year", "S", "R"], [None, date(2000, 5, 1), 1, 2], [None, date(2001, 5, 1), 3, 4]]
    assert pairs(read(saved(workbook(data=rows))).series[0]) == ([2000, 2001], [1, 3], [2, 4])
    for slip in (date(2020, 5, 1), True):
        with pytest.raises(InputError, match="in row 5, column 'S' is not a number"):
            read(saved(workbook(data=[*rows, [None, 2002, slip, 1]])))


def test_a_far_cell_is_refused_but_a_far_format_is_not(read):
    book = workbook(data=typed(CLEAN))
    book["data"]["XFD1048576"].number_format = "0.0"
    assert pairs(read(saved(book)).series[0]) == PAIRS
    book["data"]["XFD1048576"] = 1
    with pytest.raises(InputError, match="1,048,576 rows and 16,384 columns"):
        read(saved(book))


def test_the_unpacked_size_is_limited(read):
    buffer = io.BytesIO(saved(workbook(data=typed(CLEAN))))
    with (
        zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/large.xml", "w") as part,
    ):
        for _ in range(251):
            part.write(bytes(10**6))
    with pytest.raises(InputError, match="unpacks to 251 MB"):
        read(buffer.getvalue())


@pytest.mark.parametrize(
    ("piece", "count", "message"),
    [("1,2\n", 500_001, "500,000 rows"), ("1,", 2500, "2,000 columns"), ("1", 50_000_001, "larger than 50 MB")],
)
def test_the_size_of_text_is_limited(read, piece, count, message):
    with pytest.raises(InputError, match=message):
        read(piece * count)


def test_a_hundred_thousand_rows(read):
    values = np.random.default_rng(1).lognormal(size=(100_000, 2))
    (series,) = read(lines("S,R", *(f"{stock!r},{recruits!r}" for stock, recruits in values.tolist()))).series
    assert np.array_equal(np.c_[series.stock, series.recruits], values)


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("year"),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype(str),
        lambda frame: frame.assign(year=pd.to_datetime(frame["year"].astype(str), format="%Y")),
        lambda frame: frame.set_axis(pd.MultiIndex.from_product([frame.columns, ["cod"]]), axis=1),
    ],
)
def test_data_frames(change):
    (series,) = read_table(change(pd.read_csv(io.StringIO(CLEAN)))).series
    assert (pairs(series), series.left_out) == (PAIRS, (LeftOut(4, "the recruits are missing"),))


def test_arrays():
    stock = np.ma.array([10, 20, 30, 40, 50], mask=[0, 0, 1, 0, 0])
    years = np.array(["2001", "2000", "2002", "2003", "2004"], dtype="datetime64[Y]")
    (series,) = read_table(stock, [1, 2, 3, None, 5], year=years, covariates={"year": range(5)}).series
    assert pairs(series) == ([2000, 2001, 2004], [20, 10, 50], [2, 1, 5])
    assert (series.covariates["year"].tolist(), [left.row for left in series.left_out]) == ([1, 0, 4], [3, 4])


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([1, 2], [1]), {}, "stock has 2 values and recruits has 1"),
        (([1, 2],), {}, "two arrays"),
        (([[1, 2], [3, 4]], [1, 2]), {}, "one dimension"),
        ((3, 4), {}, "one dimension"),
        (([], []), {}, "no rows"),
        (([1, np.inf], [1, 2]), {}, "'inf' in row 2"),
        (([1, 10**400], [1, 2]), {}, "in row 2"),
        (([1, 2j], [1, 2]), {}, "'2j' in row 2"),
        (([1], [1]), {"lag": 1}, "give the years"),
        (([1], [1]), {"year": "year"}, "year must be an array"),
        (([1], [1]), {"by": "river"}, "by= is only for tables"),
        (([1], [1]), {"covariates": ["sst"]}, "map names to arrays"),
        ((pd.Series([1, 2]), pd.Series([1, 2], index=[1, 0])), {}, "different orders"),
        ((pd.DataFrame({"S": [1]}), [1]), {}, "arrays cannot be added"),
        ((pd.DataFrame({"S": [1], "R": [1]}),), {"year": [2000]}, "--year takes a name"),
    ],
)
def test_bad_arrays_are_refused(arguments, options, message):
    with pytest.raises(InputError, match=message):
        read_table(*arguments, **options)


@pytest.mark.parametrize(
    ("others", "recruits"),
    [("survivors_at_census,standard_error.survivors", "survivors"), ("yoy,x", "yoy"), ("age1,x", "age1")],
)
def test_survivors_are_the_recruits_when_nothing_likelier_is_there(tmp_path, others, recruits):
    (tmp_path / "sweep.csv").write_text(f"eggs,{others},survivors\n100,9,1,8\n200,14,2,12\n")
    assert read_table(tmp_path / "sweep.csv").columns == {"stock": "eggs", "recruits": recruits}
