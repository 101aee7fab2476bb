"""Files that would lose a record, or exhaust the memory, if they were read naively."""

import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt

from fishbook.errors import InputError
from fishbook.mark_recapture import data as mark_recapture
from fishbook.spatial_growth import data as growth
from fishbook.spatial_growth import simulate
from fishbook.studies.request import quoted_for_windows

FISH = simulate.sample(40, np.random.default_rng(1))
TEXT = FISH.to_csv(index=False)
RECORDS = "1100 3;\n0110 2;\n1011 4;\n"


@pytest.mark.parametrize("opening", ["Trout, 2010-14\n", "glabel(1)=Trout\n", "A title\nglabel(1)=Trout\n", "\u200b "])
def test_a_line_without_its_semicolon_does_not_swallow_the_first_record(saved, opening):
    assert mark_recapture.read(saved(opening + RECORDS, "a.inp")).fish == 9


def test_a_mark_files_time_intervals_are_used_unless_others_are_given(saved):
    path = saved(f"time interval 0.5 2 0.25;\n{RECORDS}", "a.inp")
    assert mark_recapture.read(path).occasions.gaps.tolist() == [0.5, 2, 0.25]
    assert mark_recapture.read(path, intervals=[0.5]).occasions.gaps.tolist() == [0.5] * 3


def test_ignore_drops_only_the_header_that_is_spelled_so():
    assert len(growth.read(FISH.assign(**{"age?": "y"}), ignore=["age?"]).age) == len(FISH)


def ods(path, first_length="<t:table-cell o:value-type='float' o:value='20'/>"):
    def cell(value):
        return f"<t:table-cell o:value-type='string'><x:p>{value}</x:p></t:table-cell>"

    merged = cell("Long").replace(">", f" t:number-rows-spanned='{len(FISH) + 1}'>", 1)
    rows = [cell("lake") + cell("age") + cell("length_cm"), merged + cell(1) + first_length]
    rows += ["<t:covered-table-cell/>" + cell(age) + cell(length) for age, length in FISH.to_numpy()]
    body = "".join(f"<t:table-row>{row}</t:table-row>" for row in rows)
    spaces = {"o": "office", "t": "table", "x": "text"}
    declared = " ".join(f"xmlns:{name}='urn:oasis:names:tc:opendocument:xmlns:{name}:1.0'" for name in spaces.values())
    xml = f"<o:document-content {declared}><o:body><o:spreadsheet><t:table t:name='S'>{body}</t:table>"
    xml += "</o:spreadsheet></o:body></o:document-content>"
    for short, name in spaces.items():
        for before in ("<", "</", " "):
            xml = xml.replace(f"{before}{short}:", f"{before}{name}:")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", xml)
    return path


def test_an_ods_file_keeps_its_merged_cells_and_its_errors(tmp_path):
    assert len(growth.read(ods(tmp_path / "a.ods")).age) == len(FISH) + 1
    error = (
        "<t:table-cell t:formula='of:=1/0' o:value-type='string' o:string-value=''><x:p>#DIV/0!</x:p></t:table-cell>"
    )
    with pytest.raises(InputError, match="#DIV/0! in cell C2"):
        growth.read(ods(tmp_path / "b.ods", error))


@pytest.mark.parametrize("error", [False, True])
def test_an_xls_file_keeps_its_merged_cells_and_its_errors(tmp_path, error):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S", cell_overwrite_ok=True)
    for row, values in enumerate([["age", "length_cm"], *FISH.to_numpy().tolist()]):
        for column, value in enumerate(values, 1):
            sheet.write(row, column, value)
    sheet.write(0, 0, "lake")
    sheet.write_merge(1, len(FISH), 0, 0, "Long")
    if error:
        sheet.row(4).set_cell_error(2, "#DIV/0!")
    book.save(tmp_path / "a.xls")
    if error:
        with pytest.raises(InputError, match="#DIV/0! in cell C5"):
            growth.read(tmp_path / "a.xls")
    else:
        fish = growth.read(tmp_path / "a.xls")
        assert (len(fish.age), list(fish.lakes)) == (len(FISH), ["Long"])


def test_a_row_of_commas_and_a_very_long_note_are_read(saved):
    assert len(growth.read(saved(TEXT + "," * 100_000 + "\n")).age) == len(FISH)
    assert len(growth.read(saved(FISH.assign(note=["word " * 40_000, *[""] * 39]).to_csv(index=False))).age) == len(
        FISH
    )
    with pytest.raises(InputError, match="column 5,001 of row 42"):
        growth.read(saved(TEXT + "," * 5000 + "x\n"))


@pytest.mark.parametrize("stray", ["B1000000", "XFD3"])
def test_a_stray_cell_in_a_workbook_is_named(tmp_path, stray):
    book = openpyxl.Workbook()
    for row in [list(FISH), *FISH.to_numpy().tolist()]:
        book.active.append(row)
    book.active[stray] = "x"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=f"the cell {stray}"):
        growth.read(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"C:\data\fish.csv", r"C:\data\fish.csv"),
        ("A&B(1)|c", '"A&B(1)|c"'),
        ("L>=180", '"L>=180"'),
        ('a "b"', r'"a \"b\""'),
    ],
)
def test_a_command_for_windows_quotes_what_its_shells_would_act_on(word, typed):
    assert quoted_for_windows(word) == typed
