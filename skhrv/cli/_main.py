"""The commands and their options. Each imports its work only when it runs, so --help is quick."""

import os
import sys
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any

from typer import Argument, Exit, Option, Typer

from skhrv import __version__
from skhrv.cli import _options as o
from skhrv.cli._terminal import gathered_warnings, say_error

app = Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def main() -> None:
    """Run the `skhrv` command.

    Examples
    --------
    >>> import subprocess, sys
    >>> subprocess.run([sys.executable, "-m", "skhrv", "--version"], capture_output=True).stdout[:5]
    b'skhrv'
    """
    app(prog_name="skhrv")


def _run(module: str, function: str, arguments: dict[str, Any]) -> None:
    try:
        work = getattr(import_module(f"skhrv.cli.{module}"), function)
        with gathered_warnings():
            failed = work(SimpleNamespace(**arguments))
    except Exception as error:
        if os.environ.get("SKHRV_DEBUG") or isinstance(error, BrokenPipeError):
            raise
        if isinstance(error, (ValueError, OSError)):
            say_error(str(error))
        elif isinstance(error, MemoryError):
            say_error("There is not enough memory. Use fewer --jobs, or shorter recordings.")
        else:
            say_error(f"Unexpected {type(error).__name__}: {error}\nSKHRV_DEBUG=1 shows where.")
        sys.exit(1)
    if failed:
        sys.exit(1)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"skhrv {__version__}")
        raise Exit


@app.callback()
def _about(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Predict outcomes from heart recordings. Research software, not a medical device."""


@app.command()
def demo(report: o.Report = None) -> None:
    """Cross-validate the entropy pipeline on a simulated cohort, offline."""
    print("Simulating a cohort. The first run also compiles the measures.", file=sys.stderr)
    _run("_evaluate", "demo", locals())


@app.command()
def evaluate(
    labels: Annotated[
        Path, Argument(help="A table of outcomes, or a folder of a subfolder a class.")
    ],
    pipeline: Annotated[o.Pipeline, Option(help="The analysis.")] = o.Pipeline.entropy,
    positive: Annotated[str | None, Option(metavar="CLASS", help="The positive class.")] = None,
    classes: Annotated[str | None, Option(metavar="A,B", help="Use only these classes.")] = None,
    report: o.Report = None,
    save: Annotated[Path | None, Option(help="Save the model, fitted on all recordings.")] = None,
    predictions: Annotated[Path | None, Option(help="Write the out-of-fold predictions.")] = None,
    grid: Annotated[
        list[str] | None,
        Option(metavar="STEP__PARAM=A,B", help="Search these inside the folds. May be repeated."),
    ] = None,
    settings: o.Settings = None,
    classifier: Annotated[
        o.Classifier | None, Option(help="Instead of the pipeline's own.")
    ] = None,
    pca: Annotated[
        float | None, Option(help="Components to keep, or a fraction of variance.")
    ] = None,
    sampler: Annotated[o.Sampler | None, Option(help="Balance the training folds.")] = None,
    covariates: Annotated[
        str | None, Option(metavar="A,B", help="Columns of the labels table.")
    ] = None,
    threshold: Annotated[str | None, Option(help="A probability, or 'tune'.")] = None,
    folds: Annotated[int, Option(min=2, help="Folds, split by subject.")] = 5,
    repeats: Annotated[int, Option(min=1, help="How often the folds are drawn.")] = 5,
    permutations: Annotated[int, Option(min=0, help="Shuffles of the labels, for a p-value.")] = 0,
    seed: Annotated[int, Option(min=0, help="Of the folds and the shuffles.")] = 0,
    jobs: o.Jobs = -1,
    cache: o.Cache = None,
    dask: o.Dask = None,
    signals: o.Signals = None,
    lead: o.Lead = None,
    column: o.Column = None,
    unit: o.Unit = None,
    sheet: o.Sheet = None,
    fs: o.Rate = None,
    annotator: o.Annotator = None,
    keep_abnormal: o.KeepAbnormal = False,
    folder: o.Folder = None,
    labels_sheet: o.LabelsSheet = None,
    record_column: o.RecordColumn = None,
    label_column: o.LabelColumn = None,
    subject_column: o.SubjectColumn = None,
) -> None:
    """Cross-validate a pipeline on a cohort, by subject."""
    _run("_evaluate", "evaluate_cohort", locals())


@app.command()
def features(
    paths: o.Paths,
    output: Annotated[Path, Option("--output", "-o", help="The table to write: .csv or .xlsx.")],
    pipeline: Annotated[o.FeatureSet, Option(help="Whose features.")] = o.FeatureSet.standard,
    settings: o.Settings = None,
    jobs: o.Jobs = -1,
    cache: o.Cache = None,
    dask: o.Dask = None,
    signals: o.Signals = None,
    lead: o.Lead = None,
    column: o.Column = None,
    unit: o.Unit = None,
    sheet: o.Sheet = None,
    fs: o.Rate = None,
    annotator: o.Annotator = None,
    keep_abnormal: o.KeepAbnormal = False,
    folder: o.Folder = None,
    labels_sheet: o.LabelsSheet = None,
    record_column: o.RecordColumn = None,
    label_column: o.LabelColumn = None,
    subject_column: o.SubjectColumn = None,
) -> None:
    """Write a row of features for each recording, or the reason that there are none."""
    _run("_tables", "write_features", locals())


@app.command()
def predict(
    model: Annotated[Path, Argument(help="A file from 'evaluate --save'.")],
    paths: o.Paths,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Also write a .csv or .xlsx.")
    ] = None,
    jobs: o.Jobs = -1,
    signals: o.Signals = None,
    lead: o.Lead = None,
    column: o.Column = None,
    unit: o.Unit = None,
    sheet: o.Sheet = None,
    fs: o.Rate = None,
    annotator: o.Annotator = None,
    folder: o.Folder = None,
    labels_sheet: o.LabelsSheet = None,
    record_column: o.RecordColumn = None,
) -> None:
    """Predict for new recordings, which are read as the model's own were unless you say more."""
    _run("_tables", "predict", locals())


@app.command()
def inspect(
    file: Annotated[Path, Argument(help="A recording.")],
    plot: Annotated[Path | None, Option(help="Also draw it: .png, .pdf or .svg.")] = None,
    signals: o.Signals = None,
    lead: o.Lead = None,
    column: o.Column = None,
    unit: o.Unit = None,
    sheet: o.Sheet = None,
    fs: o.Rate = None,
    annotator: o.Annotator = None,
    keep_abnormal: o.KeepAbnormal = False,
) -> None:
    """Show how a file is understood."""
    _run("_inspect", "inspect", locals())


@app.command()
def fetch(
    dataset: Annotated[o.Dataset, Argument(help="The cohort.")],
    folder: Annotated[Path | None, Option(help="Where to keep it. By default a cache.")] = None,
) -> None:
    """Download a cohort from PhysioNet, with a labels file for 'evaluate'."""
    _run("_fetch", "fetch", locals())
