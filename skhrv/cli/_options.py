"""The options that several commands have. Nothing slow to import may be imported here."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

Pipeline = StrEnum("Pipeline", "entropy nonlinearity recurrence fibrillation holter")
FeatureSet = StrEnum("FeatureSet", "standard entropy nonlinearity recurrence fibrillation holter")
Classifier = StrEnum("Classifier", "logistic clustering lda forest")
Sampler = StrEnum("Sampler", "smote over under")
Dataset = StrEnum("Dataset", "heart-failure af-termination")


def _reading(text: str, *names: str) -> Any:
    return Option(*names, help=text, rich_help_panel="Reading", show_default=False)


Paths = Annotated[list[Path], Argument(help="Recordings, folders of them, or a labels table.")]
Signals = Annotated[
    str | None, _reading("rr, ecg, or columns such as pi,sbp. By default what the pipeline needs.")
]
Lead = Annotated[str | None, _reading("The ECG lead, by name or by position from 0.")]
Column = Annotated[str | None, _reading("The column of intervals, by name or position from 0.")]
Unit = Annotated[str | None, _reading("ms or s, where a table does not say.")]
Sheet = Annotated[str | None, _reading("The sheet, in recordings that are workbooks.")]
Rate = Annotated[float | None, _reading("The sampling rate in Hz, where a file does not say.")]
Annotator = Annotated[str | None, _reading("The extension of the WFDB annotations.")]
KeepAbnormal = Annotated[
    bool, _reading("Read the intervals at beats marked as abnormal too.", "--keep-abnormal")
]
Folder = Annotated[Path | None, _reading("Where the recordings are, if not beside the labels.")]
LabelsSheet = Annotated[str | None, _reading("The sheet, in a workbook of labels.")]
RecordColumn = Annotated[str | None, _reading("The labels table's column of file names.")]
LabelColumn = Annotated[str | None, _reading("The labels table's column of outcomes.")]
SubjectColumn = Annotated[str | None, _reading("The labels table's column of subjects.")]
Report = Annotated[Path | None, Option(help="Write the results as one HTML page.")]
Jobs = Annotated[int, Option(help="How many cores to use; -1 is all.")]
Cache = Annotated[Path | None, Option(help="Keep results in this folder, and reuse them.")]
Dask = Annotated[str | None, Option(metavar="ADDRESS", help="Compute on this Dask scheduler.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="STEP__PARAM=VALUE", help="Set a parameter. May be repeated."),
]

RECORDING_OPTIONS = ("column", "unit", "sheet", "fs", "annotator", "keep_abnormal")
