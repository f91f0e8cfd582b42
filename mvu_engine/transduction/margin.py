"""The SVM's side of the problem: what a kernel costs, for any number of classes."""

import warnings
from itertools import combinations

import numpy as np
from scipy import linalg
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC

# libsvm can crawl on a low-rank kernel with a large C, and has no limit of its own.
MAX_SVM_ITERATIONS = 2_000_000


def fit_svm(kernel: np.ndarray, codes: np.ndarray, C: float) -> SVC:
    """A tightly converged SVM. Its `fit_status_` is 1 if it ran out of iterations."""
    svm = SVC(C=C, kernel="precomputed", tol=1e-6, max_iter=MAX_SVM_ITERATIONS)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        return svm.fit(kernel, codes)


class Margins:
    """The soft-margin SVM duals of all pairs of classes, stacked into one.

        ω(K) = max 2·Σα − αᵀG(K)α   subject to   0 ≤ α ≤ C, and yᵀα = 0 in each pair

    G(K) has a block diag(y)·K·diag(y) for each pair. `kernels` is (m, n, n); `codes` is (n,),
    with −1 for unlabelled rows.
    """

    def __init__(self, kernels: np.ndarray, codes: np.ndarray, C: float) -> None:
        self.kernels, self.C = kernels, C
        self.pairs: list[tuple[np.ndarray, np.ndarray, slice]] = []
        self.size = 0
        for first, second in combinations(range(codes.max() + 1), 2):
            rows = np.flatnonzero((codes == first) | (codes == second))
            signs = np.where(codes[rows] == first, 1.0, -1.0)
            self.pairs.append((rows, signs, slice(self.size, self.size + len(rows))))
            self.size += len(rows)

    def solve(self, weights: np.ndarray) -> tuple[np.ndarray, float]:
        """The best α for K = Σ μᵢKᵢ, and ω(K), which is infinite if libsvm gave up."""
        kernel = np.tensordot(weights, self.kernels, axes=1)
        alpha, cost = np.zeros(self.size), 0.0
        for rows, signs, span in self.pairs:
            block = kernel[np.ix_(rows, rows)]
            svm = fit_svm(block, signs, self.C)
            alpha[span][svm.support_] = np.abs(svm.dual_coef_[0])
            signed = signs * alpha[span]
            cost += np.inf if svm.fit_status_ else 2 * alpha[span].sum() - signed @ block @ signed
        return alpha, cost

    def interior(self) -> np.ndarray:
        """A feasible α that touches no bound."""
        alpha = np.empty(self.size)
        for _, signs, span in self.pairs:
            counts = np.where(signs > 0, np.sum(signs > 0), np.sum(signs < 0))
            alpha[span] = self.C / 2 * counts.min() / counts
        return alpha

    def span(self, alphas: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """An orthonormal basis B of feasible αs, (size, r), and each BᵀG(Kᵢ)B, (m, r, r)."""
        basis = linalg.orth(np.column_stack([a / linalg.norm(a) for a in alphas]), rcond=1e-7)
        forms = np.zeros((len(self.kernels), basis.shape[1], basis.shape[1]))
        for rows, signs, span in self.pairs:
            signed = signs[:, None] * basis[span]
            for form, kernel in zip(forms, self.kernels, strict=True):
                form += signed.T @ kernel[np.ix_(rows, rows)] @ signed
        return basis, forms
