"""How long reading and refusing large files takes, and how well wrong data is noticed.

Run as `python tests/benchmarks/reading.py`. The second part needs TIELINE_CORPUS.
"""

import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl

import tieline as tl
from tieline.datasets.plausibility import doubts

# Each file is read by a fresh process, so that imports and compound lookups count.
READER = """
import re, sys, time
from pathlib import Path
import tieline as tl
try:
    outcome = f"{sum(map(len, tl.read_measurements(sys.argv[1], sys.argv[2:])))} points"
except tl.InputError:
    outcome = "refused"
status = Path("/proc/self/status")
peak = re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1] if status.exists() else 0
print(f"{outcome:>14} {time.process_time():6.2f} s {int(peak) / 1024:6.0f} MB")
"""
HEADER = ["T/K", "P/MPa", "x1", "y1"]


def rows(count):
    x1 = np.random.default_rng(0).uniform(0.1, 0.8, count)
    return np.column_stack([np.full(count, 313.15), 10 * x1, x1, 1 - x1 / 50]).round(12).tolist()


def table(count):
    return "".join(",".join(map(str, row)) + "\n" for row in [HEADER, *rows(count)])


def write_files(folder):
    for count in (100_000, 200_000, 400_000):
        (folder / f"{count}-rows.csv").write_text(table(count))
    commas = table(100_000).replace(",", ";").replace(".", ",")
    (folder / "100000-rows-decimal-commas.csv").write_text(commas, encoding="utf-16")
    (folder / "100000-rows-spaces.txt").write_text(table(100_000).replace(",", "  "))
    noted = table(100_000).replace("\n", ",Run 7\n").replace("y1,Run 7", "y1,source")
    (folder / "100000-rows-sources.csv").write_text(noted)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [HEADER, *rows(100_000)]:
        sheet.append(row)
    book.save(folder / "100000-rows.xlsx")
    (folder / "too-long.csv").write_text("T/K,P/MPa,x1\n" + "313.15,4.35,0.302\n" * 1_000_001)
    (folder / "empty-rows.csv").write_text(table(2) + ",,,\n" * 1_048_573)
    (folder / "20-MB-line.csv").write_text(table(2) + "1," * 10**7)
    (folder / "20-MB-comment.csv").write_text("# " + "word " * (4 * 10**6) + "\n" + table(2))
    (folder / "too-large.csv").write_bytes(b"0" * 50_000_001)
    with (
        zipfile.ZipFile(folder / "too-large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as part,
    ):
        for _ in range(501):
            part.write(b" " * 10**6)
    (folder / "with-entities.xml").write_text('<!DOCTYPE a [<!ENTITY b "c">]><DataReport/>')


def survey_warnings(corpus):
    datasets = [d for reading in tl.inspect_data(corpus / "vle") for d in reading.datasets]

    def warned(word, change):
        return sum(any(word in doubt for doubt in doubts(change(d))) for d in datasets)

    print(f"Of {len(datasets)} files with {sum(map(len, datasets))} points, a warning is given for")
    for factor in (1, 10, 0.1, 1000, 0.001):
        count = warned("unit of pressure", lambda d, factor=factor: d.replace(P=d.P * factor))
        print(f"  {count} with the pressures times {factor}")
    print(f"  {warned('swapped', lambda d: d)} with the components as they are")
    count = warned("swapped", lambda d: d.replace(components=d.components[::-1]))
    print(f"  {count} with the components swapped")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        write_files(Path(name))
        for path in sorted(Path(name).iterdir()):
            print(f"{path.name:32}", end="", flush=True)
            subprocess.run(
                [sys.executable, "-c", READER, path, "carbon dioxide", "ethanol"], check=True
            )
    if corpus := os.environ.get("TIELINE_CORPUS"):
        workbook = Path(corpus, "benchmark", "jaubert2020.xlsx")
        print(f"{workbook.name:32}", end="", flush=True)
        subprocess.run([sys.executable, "-c", READER, workbook], check=True)
        survey_warnings(Path(corpus))
