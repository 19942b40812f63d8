"""Formats beside text and .xlsx, and the limits on size."""

import json
import zipfile
from pathlib import Path

import pytest

import tieline as tl
from tests.datasets.samples import CLEAN, MIXTURE, POINTS, assert_points, read, write

HEADER, *ROWS = (line.split(",") for line in CLEAN.split())
NUMBERS = [list(map(float, row)) for row in ROWS]


def archive(folder, **members):
    with zipfile.ZipFile(folder / "file", "w") as file:
        for name, content in members.items():
            file.writestr(name, content)
    return folder / "file"


def test_xls():
    (reading,) = tl.inspect_data(Path(__file__).with_name("merged_and_hidden.xls"))
    assert_points(reading.datasets[0], POINTS)
    assert reading.measurements[0].sheet[0] == "CO2 + ethanol"
    assert reading.left_out[0].reason == "it is hidden"


def test_ods(tmp_path):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = ["".join(map(text.format, HEADER)), *("".join(map(number.format, r)) for r in ROWS)]
    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="Run">'
        + "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        + "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    members = {"content.xml": content, "META-INF/manifest.xml": "<manifest:manifest/>"}
    path = archive(tmp_path, mimetype="application/vnd.oasis.opendocument.spreadsheet", **members)
    assert_points(tl.read_dataset(path, MIXTURE), POINTS)


@pytest.mark.parametrize(
    "document",
    [
        [dict(zip(HEADER, row, strict=True)) for row in NUMBERS],
        [HEADER, *NUMBERS],
        dict(zip(HEADER, zip(*NUMBERS, strict=True), strict=True)),
        {"columns": HEADER, "data": NUMBERS},
    ],
)
def test_json(tmp_path, document):
    assert_points(read(tmp_path, json.dumps(document)), POINTS)


def test_a_web_page(tmp_path):
    page = """<!DOCTYPE html><style>td {}</style><table><caption>CO<sub>2</sub> + ethanol</caption>
    <tr><th rowspan=2><i>T</i>/K<th rowspan=2>P/MPa<th colspan=2>Mole fraction
    <tr><th>x<sub>1</sub><th>10<sup>3</sup> y<sub>1</sub>
    <tr><td rowspan=2>313.15<td>4.35<td>0.302<td>995 <tr><td>6.19<td>0.542<td>993</table>"""
    assert_points(read(tmp_path, page, None), POINTS[:2])


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"%PDF-1.7", "PDF"),
        (b"PAR1\0\0", "Parquet"),
        (b"\x1f\x8b\x08\0", "gzip"),
        (b"\x89PNG\r\n", "PNG"),
        (b'{"model": {"spec": "pr"}}', "JSON is neither"),
        (b"<html><p>Not found", "HTML page has no table"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, content, name):
    with pytest.raises(tl.InputError, match=name):
        read(tmp_path, content)


@pytest.mark.parametrize(("member", "name"), [("word/document.xml", "Word"), ("a.csv", "ZIP")])
def test_an_archive_is_named(tmp_path, member, name):
    with pytest.raises(tl.InputError, match=name):
        tl.read_datasets(archive(tmp_path, **{member: CLEAN}))


def test_empty_rows_do_not_count(tmp_path):
    assert_points(read(tmp_path, CLEAN + ",,,\n" * 1_048_571), POINTS)


def test_a_very_long_line(tmp_path):
    assert_points(read(tmp_path, f"# {'word ' * 10**6}\n{CLEAN.strip()}{',' * 10**6}"), POINTS)
    with pytest.raises(tl.InputError, match="row 6: the line is longer than 50,000"):
        tl.read_datasets(write(tmp_path, CLEAN + "1," * 10**6))
