"""Scores with their intervals, from the folds' answers. Every subject weighs the same."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from skhrv.core._recording import Floats, Integers
from skhrv.evaluation._intervals import auc_interval, proportion_interval

_COLUMNS = ["estimate", "lower", "upper"]


def subject_weights(codes: Integers, subjects: Integers) -> Floats:
    """Weigh each row so that a subject's rows of one class add up to 1."""
    pairs = subjects * (codes.max() + 1) + codes
    return 1 / np.bincount(pairs)[pairs]


def auc(is_case: Any, scores: Floats, weights: Floats) -> float:
    """Return the chance that a case outscores a non-case, ties counting half."""
    level = np.unique(scores, return_inverse=True)[1]
    cases, others = np.bincount(level, weights * is_case), np.bincount(level, weights * ~is_case)
    pairs = cases.sum() * others.sum()
    return float(cases @ (np.cumsum(others) - others / 2) / pairs) if pairs else np.nan


def fold_aucs(answers: Sequence[Any], codes: Integers, weights: Floats, k: int) -> Floats:
    return np.array([auc(codes[a.rows] == k, a.scores[:, k], weights[a.rows]) for a in answers])


def must_pool(aucs: Floats) -> bool:
    return bool(np.isnan(aucs).mean() > 0.5)


def mean_auc(answers: Sequence[Any], codes: Integers, weights: Floats, k: int) -> float:
    """Average the folds' AUCs. Pooling is biased low, and is only for folds that hold one class."""
    aucs = fold_aucs(answers, codes, weights, k)
    if not must_pool(aucs):
        return float(np.nanmean(aucs))
    rows = np.concatenate([answer.rows for answer in answers])
    scores = np.concatenate([answer.scores[:, k] for answer in answers])
    return auc(codes[rows] == k, scores, weights[rows])


def class_scores(
    answers: Sequence[Any], codes: Integers, subjects: Integers, k: int
) -> pd.DataFrame:
    """Score one class against the rest."""
    weights = subject_weights(codes, subjects)
    rows = np.concatenate([answer.rows for answer in answers])
    case, said = codes[rows] == k, np.concatenate([answer.predicted for answer in answers]) == k
    # Repeats share a row's weight, so that they do not pass for more subjects.
    share, who = weights[rows] / np.bincount(rows)[rows], subjects[rows]

    def count(among: Any) -> float:
        return float(np.minimum(np.bincount(who[among], share[among]), 1).sum())

    def rate(hit: Any, among: Any) -> tuple[float, ...]:
        estimate = float(np.average(hit[among], weights=share[among])) if among.any() else np.nan
        return estimate, *proportion_interval(estimate, count(among))

    area = mean_auc(answers, codes, weights, k)
    table = {
        "roc_auc": (area, *auc_interval(area, count(case), count(~case))),
        "sensitivity": rate(said, case),
        "specificity": rate(~said, ~case),
        "ppv": rate(case, said),
        "npv": rate(~case, ~said),
    }
    table["balanced_accuracy"] = mean_of([table["sensitivity"], table["specificity"]])
    table["brier"] = (np.nan,) * 3
    if all(answer.are_probabilities for answer in answers):
        errors = (np.concatenate([answer.scores[:, k] for answer in answers]) - case) ** 2
        table["brier"] = _bounded_mean(errors, share, who)
    return pd.DataFrame.from_dict(table, orient="index", columns=_COLUMNS)


def overall_scores(by_class: list[pd.DataFrame]) -> pd.DataFrame:
    """Average the classes. Their errors go together, so the mean of the bounds is the safe one."""
    table = sum(by_class[1:], by_class[0]) / len(by_class)
    table.loc["balanced_accuracy"] = mean_of([part.loc["sensitivity"] for part in by_class])
    return table


def mean_of(scores: Sequence[Any]) -> tuple[float, ...]:
    """Combine independent scores' intervals into one for their mean (Zou and Donner's MOVER)."""
    estimates, lower, upper = np.array(scores, dtype=float).T
    mean, n = float(estimates.mean()), estimates.size
    below, above = (float(np.linalg.norm(bound - estimates)) / n for bound in (lower, upper))
    return mean, mean - below, mean + above


def _bounded_mean(values: Floats, weights: Floats, subjects: Integers) -> tuple[float, ...]:
    """Give the mean of values in 0..1 a share's interval, at the size that matches their spread."""
    totals = np.bincount(subjects, weights)
    own = np.bincount(subjects, weights * values)[totals > 0] / totals[totals > 0]
    mean = float(np.average(values, weights=weights))
    # One more subject with the widest spread there is keeps a lucky small sample from looking sure.
    variance = (own.var() * own.size + mean * (1 - mean)) / own.size
    size = own.size * mean * (1 - mean) / variance if variance else own.size
    return mean, *proportion_interval(mean, size)
