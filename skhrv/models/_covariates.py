"""Putting covariates such as age beside a ready-made pipeline's features."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from sklearn.compose import ColumnTransformer
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import OneHotEncoder

from skhrv.core._compose import stateless_head


def covariate_key(model: Any, name: str) -> str:
    """Return what a model's grid key becomes in `with_covariates`."""
    moved = dict(model.steps[: stateless_head(model)])
    return f"columns__signals__{name}" if name.split("__")[0] in moved else name


def with_covariates(model: Any, X: pd.DataFrame, covariates: Sequence[str]) -> Any:
    """Move the steps up to the features under a `ColumnTransformer`, beside the covariates."""
    n = stateless_head(model)
    signals = [name for name in X.columns if name not in covariates]
    numbers = [name for name in covariates if X[name].dtype.kind in "biuf"]
    texts = [name for name in covariates if name not in numbers]
    encoder = OneHotEncoder(
        categories=[sorted(X[name].dropna().unique()) for name in texts],
        handle_unknown="ignore",
        sparse_output=False,
    )
    parts = [("signals", Pipeline(model.steps[:n]), signals), ("numbers", "passthrough", numbers)]
    parts += [("texts", encoder, texts)] if texts else []
    columns = ColumnTransformer(parts, verbose_feature_names_out=False)
    return type(model)([("columns", columns), *model.steps[n:]])
