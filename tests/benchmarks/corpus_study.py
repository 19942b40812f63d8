"""Fits three models to every isotherm of the corpus, and prints the figures for the manual.

    TIELINE_CORPUS=... python tests/benchmarks/corpus_study.py [--out DIR] [--every N] [--jobs N]

An isotherm is one source's points at exactly one temperature, five or more of them with a liquid
composition. The time and the memory include reading the files and writing the report.
"""

import argparse
import logging
import os
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import psutil

import tieline as tl
from tieline.cli.compare import write_files
from tieline.studies.results.display_table import Column, Table
from tieline.studies.results.study_fit import record_in
from tieline.studies.results.summaries import commonest

MODELS = ["pr", "pr:k12,l12", "pr+ws+nrtl"]


class MemoryWatch(threading.Thread):
    """The most that this process and its workers held at one time, in bytes."""

    peak = 0

    def run(self):
        me = psutil.Process()
        while True:
            try:
                held = sum(p.memory_info().rss for p in [me, *me.children(recursive=True)])
            except psutil.NoSuchProcess:
                held = 0
            self.peak = max(self.peak, held)
            time.sleep(0.25)


def isotherms(every):
    logger = logging.getLogger("tieline")
    logger.setLevel(logging.ERROR)
    datasets = tl.read_datasets(Path(os.environ["TIELINE_CORPUS"]) / "vle")[::every]
    logger.setLevel(logging.WARNING)
    series = [group for dataset in datasets for group in dataset.isotherms(tolerance=0)]
    return [group for group in series if np.isfinite(group.x1).sum() >= 5]


def shares(study):
    rows = []
    for label in MODELS:
        fits = [fit for fit in study.fits if fit.label == label]
        done = [fit for fit in fits if not fit.error]
        whole = sum(fit.failed_points == 0 for fit in fits)
        median = np.nanmedian([fit.metrics["aad_p"] for fit in done])
        rows.append([label, len(fits), len(fits) - len(done), 100 * whole / len(fits), median])
    columns = [Column("Model"), Column("Fits", ",d"), Column("No result", ",d")]
    columns += [Column("Every point solves", ".1f", "%"), Column("Median AAD P", ".2f", "%")]
    return Table(columns, rows)


def reasons(study):
    curves = [c for fit in study.fits for own in record_in(fit).get("sketches", ()) for c in own]
    return {
        "Fits without a result": [fit.error for fit in study.fits if fit.error],
        "Failed points": [f"{f.label}: {why}" for f in study.fits for why in f.failures.values()],
        "Diagrams": [curve["note"] for curve in curves if "note" in curve],
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="keep the results here; a second run resumes")
    parser.add_argument("--every", type=int, default=1, help="take every Nth system")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    memory, started = MemoryWatch(daemon=True), time.perf_counter()
    memory.start()
    with tempfile.TemporaryDirectory() as temporary:
        out = arguments.out or Path(temporary)
        data = isotherms(arguments.every)
        store = out / "results.sqlite"
        options = {"starts": "global", "store": store, "jobs": arguments.jobs, "progress": True}
        study = tl.compare(data, MODELS, "f3", **options)
        fitted = time.perf_counter()
        write_files(study, out)
        finished, size = time.perf_counter(), (out / "report.html").stat().st_size
    print(study, shares(study).text(), sep="\n\n")
    for heading, messages in reasons(study).items():
        print(f"\n{heading}: {len(messages):,}")
        for message, count in commonest(messages):
            print(f"{count:6,}  {message}")
    print(
        f"\n{finished - started:.0f} s with {arguments.jobs} workers, of which "
        f"{finished - fitted:.0f} s for the report ({size / 1e6:.1f} MB) and the tables; "
        f"{sum(os.times()[:4]):.0f} s of CPU; {study.reused:,} fits came from the store.\n"
        f"Peak memory of all processes together: {memory.peak / 1e9:.2f} GB."
    )


if __name__ == "__main__":
    main()
