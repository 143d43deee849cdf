"""Random tables with and without ties, and what SciPy and statsmodels say about them."""

import json

import numpy as np
from scipy import stats
from statsmodels.stats.diagnostic import lilliefors

random = np.random.default_rng(1)
cases = []
for size, decimals in [(6, 6), (23, 6), (50, 6), (51, 6), (5, 0), (8, 0), (16, 0), (40, 0), (400, 1)]:
    a, b, c = (np.round(random.normal(shift, 2, size), decimals) for shift in (0, 0.9, 0.3))
    tied = lambda values: len(set(values)) < len(values) or size > 50
    changes = np.round(a - b, 9)
    changes = changes[changes != 0]
    method = lambda is_tied: "asymptotic" if is_tied else "exact"
    every_order = stats.PermutationMethod(n_resamples=np.inf)
    is_small = 2 * size <= 30
    whitney = stats.mannwhitneyu(a, b, method=every_order if is_small else method(tied([*a, *b])))
    is_few = len(changes) <= 30 and tied(np.abs(changes))
    results = {
        "mann-whitney": (min(whitney.statistic, size * size - whitney.statistic), whitney.pvalue),
        "kruskal-wallis": stats.kruskal(a, b, c),
        "wilcoxon": stats.wilcoxon(changes, method=every_order if is_few else method(tied(np.abs(changes))), correction=False),
        "kendall": stats.kendalltau(a, b, method=method(tied(a) or tied(b))),
        "normality": stats.kstest(a, stats.norm(a.mean(), a.std(ddof=1)).cdf),
    }
    cases.append(
        {
            "columns": [column.tolist() for column in (a, b, c)],
            "results": {name: [float(result[0]), float(result[1])] for name, result in results.items()},
            "auc": whitney.statistic / size**2,
            "sensitivity": list(stats.binomtest(int((a >= 0).sum()), size).proportion_ci()),
            "shift": float(np.median(a[:, None] - b)),
            "lilliefors": float(lilliefors(a)[1]),
        }
    )
print(json.dumps(cases))
