"""Long simulations that check the error rates of the intervals and tests."""

import warnings

import numpy as np
from joblib import Parallel, delayed
from scipy.signal import lfilter
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

from benchmarks.common import table
from skhrv.datasets import simulate_rr
from skhrv.evaluation import evaluate
from skhrv.measures import Poincare, delay_vector_variance

N_STUDIES, N_FEATURES = 400, 5
EFFECTS = {"no": 0.0, "moderate": 0.95, "strong": 1.8}  # Best possible AUC: 0.5, 0.75 and 0.9.
SCORES = ["roc_auc", "sensitivity", "specificity"]


def repeated(function, *arguments, times=N_STUDIES):
    return np.array(Parallel(-1)(delayed(function)(*arguments, seed) for seed in range(times)))


def _sample(n, effect, heavy, rng):
    y = (np.arange(n) < round(0.4 * n)).astype(int)
    X = rng.normal(size=(n, N_FEATURES))
    if heavy:  # Student's t with 3 degrees of freedom.
        X /= np.sqrt(rng.chisquare(3, (n, 1)) / 3) * 1.15
    X[:, :2] += effect / np.sqrt(2) * y[:, None]
    mixing = np.linalg.cholesky(0.4 * np.eye(N_FEATURES) + 0.6) if heavy else np.eye(N_FEATURES)
    return X @ mixing.T, y


def _study(n, effect, heavy, seed):
    rng = np.random.default_rng([seed, n, round(100 * effect), heavy])
    result = evaluate(LogisticRegression(), *_sample(n, effect, heavy, rng), random_state=seed)
    X, y = _sample(10_000, effect, heavy, rng)
    said = result.model.predict(X)
    truth = [
        roc_auc_score(y, result.model.decision_function(X)),
        said[y == 1].mean(),
        1 - said[y == 0].mean(),
    ]
    _, lower, upper = result.scores.loc[SCORES].to_numpy().T
    return [*((lower <= truth) & (truth <= upper)), upper[0] - lower[0]]


def coverage():
    rows, means = [], []
    for n in (25, 50, 100):
        for heavy in (False, True):
            for name, effect in EFFECTS.items():
                means.append(repeated(_study, n, effect, heavy).mean(axis=0))
                shares = [f"{share:.1%}" for share in means[-1][:3]]
                kind = "heavy-tailed, correlated" if heavy else "Gaussian"
                rows.append([n, kind, name, *shares, f"{means[-1][3]:.3f}"])
    widths = np.array(means)[:, 3].reshape(3, -1).mean(axis=1)
    overall = [f"{share:.1%}" for share in np.mean(means, axis=0)[:3]]
    rows.append(["All", "", "", *overall, ", ".join(f"{width:.3f}" for width in widths)])
    header = [
        "Subjects",
        "Features",
        "Effect",
        "AUC",
        "Sensitivity",
        "Specificity",
        "AUC interval's width",
    ]
    return table(header, rows)


def _random_labels(seed):
    rng = np.random.default_rng(seed)
    people = [
        simulate_rr(100, breathing=rng.uniform(5, 60), drift=rng.uniform(5, 60), random_state=rng)
        for _ in range(24)
    ]
    X = [np.array(rr) + rng.normal(0, 0.2, 100) for rr in people for _ in range(3)]
    y, subjects = np.repeat(rng.permutation(24) % 2, 3), np.repeat(range(24), 3)
    model = make_pipeline(Poincare(), KNeighborsClassifier(algorithm="kd_tree"))
    settings = {
        "param_grid": {"kneighborsclassifier__n_neighbors": [1, 5]},
        "cv": 3,
        "n_repeats": 1,
    }
    honest = evaluate(model, X, y, subjects, n_permutations=19, **settings)
    by_row = evaluate(model, X, y, **settings)
    areas = [result.scores.loc["roc_auc", "estimate"] for result in (honest, by_row)]
    return [*areas, honest.p_value <= 0.05]


def leakage():
    honest, by_row, rejected = repeated(_random_labels, times=200).mean(axis=0)
    return table(
        ["Split", "Mean AUC", "Permutation test rejects at 5%"],
        [["By subject", f"{honest:.3f}", f"{rejected:.1%}"], ["By row", f"{by_row:.3f}", ""]],
    )


def _series(kind, rng, n=500):
    if kind == "Henon map with 20% noise":
        x = list(rng.uniform(0, 0.1, 2))
        for _ in range(n + 200):
            x.append(1 - 1.4 * x[-1] ** 2 + 0.3 * x[-2])
        return np.array(x[-n:]) + rng.normal(0, 0.2 * np.std(x), n)
    poles = {"white noise": [1], "AR(4)": [1, -1.79, 1.85, -1.27, 0.41]}.get(kind, [1, -0.9])
    x = lfilter([1], poles, rng.normal(size=n + 200))[200:]
    return x**3 if kind.startswith("cubed") else x


def _rejects(kind, seed):
    with warnings.catch_warnings(action="error"):
        x = _series(kind, np.random.default_rng([seed, len(kind)]))
        return delay_vector_variance(x).p_value <= 0.05


def surrogate_test():
    kinds = [
        "white noise",
        "AR(1) at 0.9",
        "AR(4)",
        "cubed AR(1) at 0.9",
        "Henon map with 20% noise",
    ]
    rows = [[kind, f"{repeated(_rejects, kind).mean():.1%}"] for kind in kinds]
    return table(["Simulated series of 500 values", "Rejected at 5%"], rows)
