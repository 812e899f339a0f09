from itertools import combinations

import numpy as np
import pytest
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist
from sklearn.cluster import AgglomerativeClustering
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score, roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from skhrv.measures import TimeDomain
from skhrv.models import AgglomerativeClassifier
from skhrv.models._linkage import LINKAGES, build_tree, distance_to
from tests.support import assert_close, beats


@pytest.mark.filterwarnings("ignore:All clusters got one class")
@pytest.mark.parametrize("linkage", LINKAGES)
def test_scikit_learns_checks(linkage):
    check_estimator(AgglomerativeClassifier(linkage=linkage), on_skip=None)


@pytest.mark.parametrize("linkage", ["average", "centroid", "complete", "ward"])
@pytest.mark.parametrize("seed", range(5))
def test_the_partition_is_scipys(linkage, seed):
    X, y = make_blobs(60, centers=[[0, 0], [5, 0], [0, 5]], random_state=seed)
    groups = [{k} for k in range(60)]
    for a, b, *_ in hierarchy.linkage(X, linkage)[:-2].astype(int):
        groups += [groups[a] | groups[b]]
        groups[a] = groups[b] = set()
    expected = [next(k for k, group in enumerate(groups) if row in group) for row in range(60)]
    least = None if min(map(len, filter(None, groups))) >= 3 else 1
    model = AgglomerativeClassifier(linkage=linkage, min_cluster_size=least)
    assert adjusted_rand_score(model.fit(X, np.array(list("abc"))[y]).labels_, expected) == 1


def test_within_linkage_definition():
    X = np.random.default_rng(0).normal(size=(14, 3))
    groups, heights = [[k] for k in range(14)], []
    while len(groups) > 1:
        a, b = min(combinations(groups, 2), key=lambda pair: pdist(X[pair[0] + pair[1]]).mean())
        groups = [group for group in groups if group not in (a, b)] + [a + b]
        heights.append(pdist(X[a + b]).mean())
    assert_close(build_tree(X, "within")[:, 2], heights)


@pytest.mark.parametrize("linkage", LINKAGES)
def test_a_new_case_is_as_far_as_its_merge_would_be_high(linkage):
    cluster, case = np.random.default_rng(0).normal(size=(9, 2)), np.array([[30.0, 5.0]])
    own = pdist(cluster).mean() if linkage == "within" else 0
    assert_close(
        distance_to(cluster, case, linkage) + own,
        build_tree(np.vstack([cluster, case]), linkage)[-1, 2],
    )


def test_an_outlier_gets_no_cluster_and_probabilities_are_graded():
    X, y = make_blobs(40, centers=[[0, 0], [6, 0]], random_state=0)
    X[0] = [80, 80]
    model = AgglomerativeClassifier().fit(X, y)
    assert model.score(X[1:], y[1:]) == 1
    line = np.column_stack([np.linspace(0.5, 5.5, 30), np.zeros(30)])
    assert np.all(np.diff(model.predict_proba(line)[:, 1]) > 0)
    assert roc_auc_score(y[1:], model.predict_proba(X[1:])[:, 1]) == 1
    with pytest.warns(UserWarning, match="All clusters got one class"):
        AgglomerativeClassifier(min_cluster_size=1).fit(X[:-3], np.arange(37) > 30)


def test_the_controls_cluster_is_negative_whatever_the_outcomes():
    X = np.append(np.linspace(0, 1, 12), np.linspace(9, 10, 4))[:, None]
    y = ["healthy"] * 3 + ["ill"] * 9 + ["healthy"] + ["ill"] * 3
    model = AgglomerativeClassifier(control="healthy").fit(X, y)
    assert model.predict([[0.5], [9.5]]).tolist() == ["healthy", "ill"]
    with pytest.raises(ValueError, match="control must be"):
        AgglomerativeClassifier(control="well").fit(X, y)


def test_a_pipeline_may_end_in_plain_clustering():
    X = [beats(100, k) + 300 * (k % 2) for k in range(6)]
    found = make_pipeline(TimeDomain(), AgglomerativeClustering()).fit_predict(X)
    assert adjusted_rand_score(found, np.arange(6) % 2) == 1
