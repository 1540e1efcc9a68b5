"""Scores scikit-learn's linear and boosted models with five folds, as a peer for scrim rehearse.

    rehearse.py steps FILE...   For each table, learn the column `label` from those named x..., and
                                score the estimates against `y`. Prints the best score of each.
    rehearse.py loans FILE INPUTS OTHERS
                                Learn interest_rate from the comma-separated INPUTS, then with the
                                OTHERS too. Prints the seconds taken and the two scores.
"""
import collections
import csv
import gzip
import json
import sys
import time
import warnings

import numpy as np
from sklearn import ensemble, linear_model
from sklearn.metrics import r2_score
from sklearn.model_selection import KFold, cross_val_predict

FOLDS = KFold(5, shuffle=True, random_state=0)


def read(path):
    with (gzip.open if path.endswith(".gz") else open)(path, "rt") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, zip(*rows)))


def numbers(cells):
    """Returns the cells as numbers, or None if they are categories."""
    try:
        return np.array([np.nan if cell in ("", "NA") else float(cell) for cell in cells])
    except ValueError:
        return None


def matrices(table, names):
    """Returns the features for a linear model and for trees, and which of the latter are categories."""
    linear, trees, categorical = [], [], []
    for name in names:
        column = numbers(table[name])
        categorical.append(column is None)
        if column is None:
            values, codes = np.unique(table[name], return_inverse=True)
            trees.append(codes)
            linear.extend(codes == code for code in range(len(values)))
            continue
        trees.append(column)
        linear.append(np.nan_to_num((column - np.nanmean(column)) / (np.nanstd(column) or 1)))
        if np.isnan(column).any():
            linear.append(np.isnan(column))
    return np.column_stack(linear), np.column_stack(trees), categorical


def best_score(table, names, label, truth, exact_trees):
    linear, trees, categorical = matrices(table, names)
    if numbers(table[truth]) is None:
        labels, truths = np.array(table[label]), np.array(table[truth])
        blind = collections.Counter(truths).most_common(1)[0][1] / len(truths)
        score = lambda estimates: (np.mean(estimates == truths) - blind) / (1 - blind)
        plain = linear_model.LogisticRegression(max_iter=500)
        binned, exact = ensemble.HistGradientBoostingClassifier, ensemble.GradientBoostingClassifier
    else:
        labels, truths = numbers(table[label]), numbers(table[truth])
        score = lambda estimates: r2_score(truths, estimates)
        plain = linear_model.Ridge(alpha=0.01)
        binned, exact = ensemble.HistGradientBoostingRegressor, ensemble.GradientBoostingRegressor
    models = [(plain, linear), (binned(categorical_features=categorical, random_state=0), trees)]
    if exact_trees:  # slow on a large table, and better on a small one
        models.append((exact(random_state=0), linear))
    return max(0, *(score(cross_val_predict(model, x, labels, cv=FOLDS)) for model, x in models))


def main(mode, *arguments):
    warnings.simplefilter("ignore")
    if mode == "steps":
        scores = []
        for table in map(read, arguments):
            inputs = [name for name in table if name.startswith("x")]
            scores.append(best_score(table, inputs, "label", "y", len(table["y"]) <= 2000))
        print(json.dumps(scores))
        return
    start = time.perf_counter()
    path, inputs, others = arguments
    table = read(path)
    scores = [
        best_score(table, names.split(","), "interest_rate", "interest_rate", False)
        for names in (inputs, inputs + "," + others)
    ]
    print(json.dumps([time.perf_counter() - start, *scores]))


main(*sys.argv[1:])
