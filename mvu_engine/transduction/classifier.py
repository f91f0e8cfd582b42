"""The estimator: labels in, a kernel and the missing labels out."""

import warnings
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import ClassifierMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted, column_or_1d

from mvu_engine.errors import InputError, TooLargeError
from mvu_engine.estimator import Estimator
from mvu_engine.labels import encode_labels, missing_to_none
from mvu_engine.transduction.kernels import Kernel, candidates, gram_matrices, normalized
from mvu_engine.transduction.margin import fit_svm
from mvu_engine.transduction.programs import learn_weights
from mvu_engine.validation import (
    check_choice,
    check_points,
    check_positive,
    require_memory,
)

MAX_ROWS = {"qcqp": 5_000, "sdp": 2_000}
"""The QCQP holds matrices over the labelled rows; the SDP over all rows."""
MAX_CLASSES = 30
_BLOCK_ROWS = 2_000


class TransductiveSVC(ClassifierMixin, Estimator):
    """Learn the combination of kernels with the widest SVM margin, and fill in missing labels.

    Parameters
    ----------
    form : "qcqp" keeps the weights non-negative. "sdp" frees them, and asks instead that their
        combination be positive semidefinite over all rows, the unlabelled ones too.
    kernels : "auto" is a linear, a quadratic and three Gaussian kernels, fitted to the data's
        centre and spread. "classic" is (1 + xᵀx′)², a Gaussian with σ² = 0.1 and xᵀx′, on the
        values as they are. Or a dict from names to functions k(A, B). Each is normalised to a
        unit diagonal.
    C : the SVM's regularisation parameter. The larger it is, the fewer rows violate the margin.

    Attributes
    ----------
    transduction_ : (n,) the given label of each labelled row, and the prediction for the others.
    weights_ : (m,) each kernel's weight. They sum to 1.
    kernels_ : the kernels by name, in the order of `weights_`.
    classes_ : the labels, sorted.
    objective_, bound_ : the SVM's cost with these weights, and a lower bound for any weights.
    status_ : "optimal" if the two are within 1e-5 of each other, and otherwise "inaccurate".
    notes_ : sentences on anything the user should know.
    """

    def __init__(
        self, form: str = "qcqp", kernels: str | Mapping[str, Kernel] = "auto", C: float = 1.0
    ) -> None:
        self.form = form
        self.kernels = kernels
        self.C = C

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn from rows X, (n, d), and labels y, (n,), where -1, None, NaN or "" is no label."""
        check_choice("form", self.form, MAX_ROWS)
        C = check_positive("C", self.C)
        X = check_points(self, X)
        classes, codes = check_labels(y, len(X))
        if not np.ptp(X, axis=0).any():
            raise InputError("All rows are equal, so no kernel can tell the classes apart.")
        labelled = codes >= 0
        used = labelled | (self.form == "sdp")
        kernels = candidates(self.kernels, X)
        self._check_size(int(used.sum()), len(kernels))
        matrices = gram_matrices(kernels, X[used])
        solution = learn_weights(matrices, codes[used], C, self.form)
        learnt = np.tensordot(solution.weights, matrices, axes=1)

        self.classes_, self.kernels_, self.weights_ = classes, kernels, solution.weights
        self.objective_, self.bound_ = solution.objective, solution.bound
        self.status_ = solution.status
        self.notes_: list[str] = []
        if solution.status != "optimal":
            self.notes_.append(
                f"The weights are not proven optimal: their cost is {solution.objective:.6g}, "
                f"and the lower bound is {solution.bound:.6g}. A C nearer to 1 may help."
            )
            warnings.warn(self.notes_[0], ConvergenceWarning, stacklevel=2)
        self._rows = X[labelled]
        self._svm = fit_svm(learnt[np.ix_(labelled[used], labelled[used])], codes[labelled], C)
        if not labelled.all():
            codes[~labelled] = self._apply("predict", X[~labelled])
        self.transduction_ = classes[codes]
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The labels of any rows, (q,)."""
        check_is_fitted(self, "transduction_")
        return self.classes_[self._apply("predict", check_points(self, X, reset=False))]

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        """As scikit-learn's SVC: (q,) for two classes, and otherwise (q, n_classes)."""
        check_is_fitted(self, "transduction_")
        return self._apply("decision_function", check_points(self, X, reset=False))

    def _apply(self, method: str, X: np.ndarray) -> np.ndarray:
        """The SVM's `method` on the learnt kernel, a block of rows at a time."""
        outputs = []
        for block in np.array_split(X, len(X) // _BLOCK_ROWS + 1):
            kernel = sum(
                weight * normalized(name, kernel, block, self._rows)
                for weight, (name, kernel) in zip(self.weights_, self.kernels_.items(), strict=True)
            )
            outputs.append(getattr(self._svm, method)(kernel))
        return np.concatenate(outputs)

    def _check_size(self, n_rows: int, n_kernels: int) -> None:
        if self.form == "sdp":
            what, remedy = "rows", "Use form='qcqp', which takes any number of unlabelled rows."
        else:
            what, remedy = "labelled rows", "Use a sample of them, or scikit-learn's SVC."
        if n_rows > MAX_ROWS[self.form]:
            raise TooLargeError(
                f"The {self.form.upper()} takes at most {MAX_ROWS[self.form]:,} {what}, "
                f"not {n_rows:,}. {remedy}"
            )
        n_matrices = n_kernels * (3 if self.form == "sdp" else 1) + 5
        require_memory(8.0 * n_matrices * n_rows**2, f"The kernels of {n_rows:,} {what}", remedy)


def check_labels(y: Any, n_rows: int) -> tuple[np.ndarray, np.ndarray]:
    """The sorted classes, and each row's index into them, (n,), or -1 if it is unlabelled."""
    if y is None:
        raise InputError("Transduction requires y to be passed, but the target y is None.")
    # NumPy would turn a list that mixes text with NaN into text.
    has_gaps = isinstance(y, list | tuple) and pd.isna(missing_to_none(y)).any()
    labels = column_or_1d(np.asarray(y, dtype=object if has_gaps else None), warn=True)
    if len(labels) != n_rows:
        raise InputError(f"y has {len(labels)} labels for {n_rows} rows. Give -1 for the others.")
    classes, codes = encode_labels(labels, minus_one_is_missing=True)
    if not len(classes):
        raise InputError("No row is labelled. Label at least one row of each of two classes.")
    if len({isinstance(label, str) for label in classes}) > 1:
        raise InputError("The labels mix text and numbers. Use one or the other.")
    if any(isinstance(label, float | np.floating) and not label.is_integer() for label in classes):
        raise InputError("Unknown label type: continuous. Group the values into classes.")
    if len(classes) < 2:
        raise InputError(
            "The labelled rows hold only one class, and two are needed. "
            "Note that -1 marks an unlabelled row and cannot name a class."
        )
    if len(classes) > MAX_CLASSES:
        raise TooLargeError(
            f"The labels hold {len(classes):,} classes, and the limit is {MAX_CLASSES}. "
            "Merge some classes, or choose another label."
        )
    return classes.astype(labels.dtype), codes
