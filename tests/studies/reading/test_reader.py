import csv
import datetime
import io

import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fishbook.errors import InputError
from fishbook.studies.reading import columns, grid
from fishbook.studies.reading.reader import Reading
from fishbook.studies.reading.schema import Table

TABLE = Table("fish", "", (columns.LAKE, columns.FISH, columns.DATE, columns.LENGTH_CM, columns.AGE, columns.SEX))
HEADER = "lake,fish,date,length_cm,age,sex\n"
EXPECTED = [
    ["Näsijärvi", "007", pd.Timestamp("2019-06-25"), 45.5, 3.0, "male"],
    ["Lac Clair", "7", pd.Timestamp("2020-07-01"), 102.0, 11.0, None],
]
reusing_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def read(source, mapping=None):
    reading = Reading(source, mapping)
    sheets = reading.read(TABLE)
    reading.finish()
    return sheets["fish"]


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "Näsijärvi,007,2019-06-25,45.5,3,M\nLac Clair,7,2020-07-01,102,11,\n",
        "Survey, 2020\n\n,Waterbody,Tag,Date,FL (mm),AGE,Sex,Notes\n,Näsijärvi "
        ",007,25/6/19,455,3+,male,x\n,,,\n, Lac  Clair,7,1/7/20,1020,11,NA,\n",
        "sep=;\nLake;FishID;Date;Length in cm;Age;Sex\nNäsijärvi;007;25 Jun 2019;45,5;3;m\nLac Clair;7;July "
        "1st, 2020;102;11;n/a\n",
        "lake\tfish\tdate\tTL_m\tage\tsex\nNa\u0308sija\u0308rvi\t'007\t43641\t0.455\t3\tM\nLac "
        "Clair\t7\t44013.5\t1.02\t１１\tU\n",
        "lake,fish,date,length,age,sex\n,,,cm,years,\nNäsijärvi,007,6/25/2019 14:30,45.5,3,M\nLac "
        "Clair,7,7/1/2020,102,11,\nTotal,,,147.5,,\n",
    ],
    ids=["clean", "title and synonyms", "continental", "excel dates", "units and totals"],
)
def test_a_table_reads_the_same_however_it_is_spelt(saved, text):
    assert read(saved(text)).frame.to_numpy().tolist() == EXPECTED


def test_a_workbook_and_a_data_frame_read_the_same(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About these data"])
    sheet = book.create_sheet("Catch")
    for row in (
        ["Title"],
        HEADER.strip().split(","),
        ["Näsijärvi", "007", datetime.date(2019, 6, 25), 45.5, 3, "M"],
        ["Lac Clair", 7, 44013, 102, 11],
    ):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    from_book = read(tmp_path / "book.xlsx").frame
    assert list(from_book.index) == [3, 4]
    assert from_book.to_numpy().tolist() == read(from_book).frame.to_numpy().tolist() == EXPECTED


@reusing_files
@given(
    st.lists(
        st.tuples(
            st.from_regex(r'[A-Z][a-zéö;,"]{2,6}x', fullmatch=True),
            # Never one digit repeated, which may be taken for a placeholder.
            st.from_regex(r"0[0-8][1-9]0", fullmatch=True),
            st.dates(datetime.date(1950, 1, 1), datetime.date(2025, 1, 1)),
            st.integers(11, 1500),
        ),
        min_size=1,
        max_size=8,
    ),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["%Y-%m-%d", "%d %b %Y", "%B %d, %Y", "%Y%m%d", "%Y/%m/%d"]),
    st.permutations(range(5)),
)
def test_any_dialect_round_trips(saved, rows, delimiter, decimal, encoding, line_end, date_format, order):
    cells = [
        [lake, tag, date.strftime(date_format), str(mm / 10).replace(".", decimal), "2"] for lake, tag, date, mm in rows
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(
        [[row[k] for k in order] for row in [HEADER.split(","), *cells]]
    )
    found = read(saved(text.getvalue(), encoding=encoding)).frame.to_numpy().tolist()
    assert found == [[lake, tag, pd.Timestamp(date), mm / 10, 2] for lake, tag, date, mm in rows]


@settings(reusing_files, max_examples=200)
@given(st.text(alphabet=',;"\n\t 01.-/aé=+', max_size=60), st.booleans())
def test_nonsense_is_read_or_explained_but_never_crashes(saved, text, with_header):
    try:
        assert len(read(saved(HEADER * with_header + text)).frame) > 0
    except InputError as error:
        assert "table.csv" in str(error)


def test_all_problems_come_at_once_with_file_row_column_and_remedy(saved):
    with pytest.raises(InputError) as raised:
        read(saved(HEADER + "a,1,01/02/2019,-4,3,M\na,2,03/04/2019,abc,3,X\n"))
    for expected in (
        "4 things",
        "table.csv",
        "rows 2 ('01/02/2019'), 3",
        "'length_cm', row 2 ('-4'): must be above zero",
        "row 3 ('abc')",
        "Use F or M",
    ):
        assert expected in str(raised.value)


@pytest.mark.parametrize(
    ("text", "encoding", "message"),
    [
        (HEADER.replace("length_cm", "Length") + "a,1,2019-01-02,45,3,M\n", "utf-8", "has no unit"),
        ("lake,fish,date,FL (mm),TL (mm),age\na,1,2019-01-02,45,47,3\n", "utf-8", "could each be length_cm"),
        (HEADER + "a,1,2019-01-02,45,5,3,M\n", "utf-8", "more cells than headers in row 2"),
        (HEADER + '"a,1,2019-01-02,45,3,M\nb,1,2019-01-02,45,3,M\n', "utf-8", "row 2: a quotation mark"),
        (HEADER + "a,1,25/06/2019,45,3,M\na,2,06/25/2019,45,3,M\n", "utf-8", "another order"),
        ("lake;fish;date;length_mm;age\na;1;2019-01-02;1.020;3\n", "utf-8", "decimals or thousands"),
        (HEADER + "Байкал,1,2019-01-02,45,3,M\n", "cp1251", "row 2: the text is in a mixed or unknown encoding"),
        (HEADER, "utf-8", "no data"),
    ],
)
def test_what_is_ambiguous_is_never_guessed(saved, text, encoding, message):
    with pytest.raises(InputError, match=message):
        read(saved(text, encoding=encoding))


def test_column_settles_headers_and_units_and_the_header_settles_dates(saved):
    path = saved("Pond,fish,Date (dd/mm/yyyy),Size,age\na,1,01/02/2019,450,3\n")
    assert read(path, {"lake": "pond", "length_mm": "Size"}).frame.iloc[0].tolist() == [
        "a",
        "1",
        pd.Timestamp("2019-02-01"),
        45,
        3,
    ]
    with pytest.raises(InputError, match="Did you mean 'lake'"):
        read(path, {"lak": "Pond"})


def test_dropped_rows_are_counted(saved):
    sheet = read(saved(HEADER + "a,1,2019-01-02,,3,M\n" + "a,1,2019-01-02,45,3,M\n" * 20 + "a,1,2019-01-02,47,3,M\n"))
    assert sheet.all_notes == ["Dropped 1 row with no value under 'length_cm': row 2."]


def test_a_file_beyond_the_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr(grid, "MAX_ROWS", 3)
    with pytest.raises(InputError, match="the limit is 3"):
        read(saved(HEADER + "a,1,2019-01-02,45,3,M\n" * 9))
