"""Folds and permutations that keep each subject whole."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skhrv.core._checks import listing
from skhrv.core._recording import Integers

Split = tuple[Integers, Integers]


def membership(codes: Integers, subjects: Integers) -> NDArray[np.bool_]:
    """Return which classes each subject has, a row a subject."""
    table = np.zeros((subjects.max() + 1, codes.max() + 1), dtype=bool)
    table[subjects, codes] = True
    return table


def subject_folds(
    codes: Integers, subjects: Integers, n_folds: int, n_repeats: int, rng: np.random.Generator
) -> list[Split]:
    """Deal the subjects to the folds in turn, class by class, in a new order for each repeat."""
    subjects = np.unique(subjects, return_inverse=True)[1]
    has = membership(codes, subjects)
    # By their mean class, subjects with both of two classes lie between the others. Each class
    # is then dealt in one unbroken stretch, and reaches every fold.
    stratum = has @ np.arange(has.shape[1]) / has.sum(axis=1)
    splits = []
    for _ in range(n_repeats):
        order = np.lexsort((rng.random(len(has)), has.sum(axis=1), stratum))
        fold = (np.argsort(order) % n_folds)[subjects]
        splits += [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(n_folds)]
    return splits


def given_splits(cv: Any, codes: Integers, groups: NDArray[Any]) -> list[Split]:
    """Run the user's splitter, and refuse it if a subject is on both sides."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The groups parameter is ignored")
        pairs = cv.split(np.zeros((codes.size, 1)), codes, groups) if hasattr(cv, "split") else cv
        rows = np.arange(codes.size)
        splits = [(rows[train], rows[test]) for train, test in pairs]
    for train, test in splits:
        if (shared := np.intersect1d(groups[train], groups[test])).size:
            raise ValueError(
                f"cv puts subjects {listing(shared)} into both training and test data, which "
                "leaks. Use a splitter that takes groups, or a number of folds."
            )
    if not splits:
        raise ValueError("cv gives no splits.")
    return splits


def permuted(codes: Integers, subjects: Integers, rng: np.random.Generator) -> Integers:
    """Shuffle labels among the subjects that have one, and conditions within those with several."""
    has = membership(codes, subjects)
    relabel = np.zeros(has.shape, dtype=np.int64)
    single = has.sum(axis=1) == 1
    relabel[single] = rng.permutation(has[single].argmax(axis=1))[:, None]
    for subject in np.flatnonzero(~single):
        relabel[subject, has[subject]] = rng.permutation(np.flatnonzero(has[subject]))
    return relabel[subjects, codes]
