import datetime
import zipfile

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import tieline as tl
from tests.datasets.samples import BUBBLE_POINTS, CLEAN, MIXTURE, POINTS, assert_points, write

HEADER = ["T/K", "P/MPa", "x1", "y1"]
ROWS = [[T, P / 1e6, x1, y1] for T, P, x1, y1 in POINTS]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def inspect(folder, book, components=MIXTURE):
    book.save(folder / "book.xlsx")
    (reading,) = tl.inspect_data(folder / "book.xlsx", components)
    return reading


def test_sheets_of_one_mixture_are_joined_and_others_listed(tmp_path):
    book = workbook(
        Notes=[["Components:", "CO2", "ethanol"]],
        Cold=[HEADER, *ROWS[:2]],
        Warm=[[], [None, "Second day"], *([None, *row] for row in [HEADER, *ROWS[2:]])],
        Old=[HEADER, ROWS[0]],
        Empty=[],
    )
    book["Old"].sheet_state = "hidden"
    reading = inspect(tmp_path, book, None)
    (data,) = reading.datasets
    assert_points(data, POINTS)
    assert {omission.place for omission in reading.left_out} == {"sheet 'Notes'", "sheet 'Old'"}


def test_sheet_names_give_temperatures_and_mixtures(tmp_path):
    cold, warm = ([HEADER[1:3], *(row[1:3] for row in rows)] for rows in (ROWS[:2], ROWS[2:]))
    reading = inspect(tmp_path, workbook(**{"313.15 K": cold, "60 °C": warm}))
    assert_points(reading.datasets[0], BUBBLE_POINTS)
    book = workbook(**{"CO2 + ethanol": [HEADER, *ROWS], "CO2+methanol": [HEADER, ROWS[0]]})
    systems = [data.system for data in inspect(tmp_path, book, None).datasets]
    assert systems == ["CO2 + ethanol", "CO2 + methanol"]


def test_cells_are_read_as_they_are_shown(tmp_path):
    raised = TextBlock(InlineFont(vertAlign="superscript"), "3")
    header = ["T/K", "P/MPa", "x1 (%)", CellRichText("10", raised, " y1"), "Date"]
    book = workbook(Data=[header, *([*row[:3], 1000 * row[3]] for row in ROWS)])
    sheet = book["Data"]
    for (cell,) in sheet["C2:C4"]:
        cell.number_format = "0.0%"
    sheet["C5"], sheet["B3"], sheet["E2"] = 46.1, " 6,19", datetime.date(2021, 3, 4)
    sheet.merge_cells("A2:A3")
    assert_points(inspect(tmp_path, book).datasets[0], POINTS)


def test_a_table_pasted_into_one_column(tmp_path):
    book = workbook(Data=[[line] for line in CLEAN.split()])
    assert_points(inspect(tmp_path, book).datasets[0], POINTS)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("oops", "'oops' is not a number"),
        ("=1-0.007", "formulas get values"),
        ("#REF!", "not a number"),
        (datetime.date(2021, 5, 4), "date"),
        (True, "TRUE"),
    ],
)
def test_a_bad_cell_is_located(tmp_path, value, message):
    book = workbook(Run=[HEADER, *ROWS])
    book["Run"]["D3"] = value
    with pytest.raises(tl.InputError, match=f"book.xlsx, sheet 'Run', row 3, column 4.*{message}"):
        inspect(tmp_path, book)


def rewritten(folder, change):
    """A workbook whose sheet's XML has been changed."""
    workbook(Run=[HEADER, *ROWS]).save(folder / "book.xlsx")
    path = folder / "changed.xlsx"
    with zipfile.ZipFile(folder / "book.xlsx") as old, zipfile.ZipFile(path, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return path


def test_a_calculated_formula_gives_its_value(tmp_path):
    path = rewritten(tmp_path, lambda xml: xml.replace(b"<v>4.35<", b"<f>43.5/10</f><v>4.35<"))
    assert_points(tl.read_dataset(path, MIXTURE), POINTS)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml[xml.index(b"<works") :], "entities"),
        (
            lambda xml: xml.replace(
                b"<sheetData>", b"<sheetData>" + b"<row><c><v>1</v></c></row>" * 10**6
            ),
            "rows",
        ),
        (lambda xml: xml[:-40], "damaged"),
    ],
)
def test_refusals(tmp_path, change, message):
    with pytest.raises(tl.InputError, match=message):
        tl.read_dataset(rewritten(tmp_path, change), MIXTURE)


def test_a_workbook_that_unpacks_past_the_limit(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        archive.getinfo("xl/workbook.xml").file_size = 500_000_001
    with pytest.raises(tl.InputError, match="more than 500 MB"):
        tl.read_dataset(tmp_path / "book.xlsx", MIXTURE)


def test_a_truncated_workbook(tmp_path):
    path = rewritten(tmp_path, bytes)
    with pytest.raises(tl.InputError, match="damaged"):
        tl.read_dataset(write(tmp_path, path.read_bytes()[:900], "cut.xlsx"), MIXTURE)


def test_data_frames_go_out_and_come_back():
    pandas = pytest.importorskip("pandas")
    data = tl.load_dataset("carissimi2018/2-pentanol").replace(density_vapor=95.0)
    back = tl.read_dataset(data.to_frame())
    assert (back, back.citation) == (data, data.citation)
    frame = pandas.DataFrame(ROWS, columns=["T", "P", "x1", "y1"])
    assert_points(tl.read_dataset(frame.set_index("T"), MIXTURE, "T=K,P=MPa"), POINTS)
    with pytest.raises(tl.InputError, match="no unit"):
        tl.read_dataset(frame, MIXTURE)
