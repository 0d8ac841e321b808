"""Whatever a file holds, it gives its own numbers or a message."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from yearclass.fitting.tables import read_table
from yearclass.fitting.tables.cells import all_readings, readings
from yearclass.models.errors import InputError

PIECES = [*',;\t|"#- \n\n', "  ", "year", "stock", "R", "age3", "NA", "Total", "1", "0", "2.5", "1,234", "2000", "é"]
CELLS = ["year", "stock", "recruits", "", "NA", "x", "Total", "# a", '"', "1", "2", "0", "2.5", "1,234", "1.234", "1 2"]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={"lag": st.just(1), "by": st.just("1"), "stock": st.just("2"), "covariates": st.just(["3"])},
)


@st.composite
def untidy_tables(draw):
    rows = draw(st.lists(st.lists(st.sampled_from(CELLS), min_size=2, max_size=4), max_size=7))
    rows.insert(draw(st.integers(0, 1)), draw(st.permutations(["year", "stock", "recruits"])))
    return "\n".join(map(draw(st.sampled_from([",", ";", "\t", " ", "   "])).join, rows))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "table"


@settings(max_examples=400)
@given(st.binary() | (st.lists(st.sampled_from(PIECES)).map("".join) | untidy_tables()).map(str.encode), OPTIONS)
def test_any_bytes_give_a_sound_table_or_a_message(path, content, options):
    path.write_bytes(content)
    try:
        table = read_table(path, **options)
    except InputError as error:
        message = str(error)
    else:
        message = ""
        for series in table.series:
            values = np.c_[series.stock, series.recruits]
            assert np.all(np.isfinite(values) & (values > 0))
            assert bool(len(values)) != bool(series.problem)
            assert series.years is None or np.all(np.diff(series.years) > 0)
    assert "\n" not in message


@settings(max_examples=200)
@given(
    st.lists(st.tuples(st.integers(1, 10**8), st.integers(1, 10**8)), min_size=1, max_size=8),
    st.integers(0, 4),
    st.sampled_from(["point", "comma"]),
    st.booleans(),
    st.sampled_from(",;\t "),
)
def test_numbers_in_any_style_are_never_misread(path, whole_numbers, places, decimal, grouped, separator):
    values = np.array(whole_numbers) / 10**places
    marks = str.maketrans(",.", ".," if decimal == "comma" else ",.")
    rows = [[f"{value:{',' * grouped}.{places}f}".translate(marks) for value in row] for row in values]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows([["stock", "recruits"], *rows])
    path.write_bytes(text.getvalue().encode())
    (series,) = read_table(path, decimal=decimal).series
    assert np.array_equal(np.c_[series.stock, series.recruits], values)
    try:
        table = read_table(path)
    except InputError as error:
        said = str(error)
    else:
        if np.array_equal(np.c_[table.series[0].stock, table.series[0].recruits], values):
            return
        said = " ".join(table.notes)
    assert "--decimal" in said


@settings(max_examples=60)
@given(
    st.lists(st.sampled_from(["7", "1.234", "0.125", "012.345", "1234.567", "999.001", "1.5", "1 234", "", "1.", 2.5]))
)
def test_a_column_read_at_once_is_its_cells_read_one_by_one(cells):
    for run in (cells, [cell for cell in cells if cell not in ("", "1.", 2.5)], cells[:2]):
        assert np.array_equal(all_readings(run), np.reshape([*map(readings, run)], (-1, 2)), equal_nan=True)
