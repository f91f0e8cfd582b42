"""Kernel learning as the survey describes it: picking one kernel of the set."""

import numpy as np
from sklearn.base import clone

from mvu_engine.transduction.classifier import TransductiveSVC, check_labels
from mvu_engine.transduction.kernels import candidates, gram_matrices
from mvu_engine.transduction.margin import Margins


def pick_one_kernel(model: TransductiveSVC, X: np.ndarray, y: np.ndarray) -> TransductiveSVC:
    """A copy of `model`, fitted with the one kernel that gives the SVM its least cost.

    A finite set is not convex, so this is a search and not a semidefinite program.
    """
    codes, kernels = check_labels(y, len(X))[1], candidates(model.kernels, X)
    margins = Margins(gram_matrices(kernels, X[codes >= 0]), codes[codes >= 0], model.C)
    costs = [margins.solve(weights)[1] for weights in np.eye(len(kernels))]
    name = list(kernels)[np.argmin(costs)]
    return clone(model).set_params(form="qcqp", kernels={name: kernels[name]}).fit(X, y)
