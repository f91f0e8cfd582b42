"""Spectrahedra, the feasible sets of semidefinite programs. A polygon is the diagonal case."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy.spatial import ConvexHull, HalfspaceIntersection

from mvu_engine.errors import InputError


@dataclass(frozen=True)
class Spectrahedron:
    """The bounded set of x with F(x) = I + Σ xᵢFᵢ ⪰ 0. `pencil` holds the Fᵢ, (d, m, m).

    Any spectrahedron with an interior takes this form, once an inner point is made the origin.
    """

    pencil: np.ndarray

    @property
    def order(self) -> int:
        return self.pencil.shape[-1]

    def matrix(self, x: np.ndarray) -> np.ndarray:
        """F at any stack of points: (..., d) to (..., m, m)."""
        return np.eye(self.order) + np.tensordot(x, self.pencil, axes=1)

    def eigenvalues(self, x: np.ndarray) -> np.ndarray:
        """The eigenvalues of F in descending order, (..., m)."""
        return np.linalg.eigvalsh(self.matrix(x))[..., ::-1]

    def rank(self, x: np.ndarray, tol: float = 1e-3) -> int:
        """How many eigenvalues of F(x) exceed `tol`. Below the order, x is on the boundary."""
        return int(np.sum(self.eigenvalues(x) > tol))

    def boundary(self, directions: np.ndarray) -> np.ndarray:
        """Where the rays from the origin leave the set: F(r·u) has eigenvalues 1 + r·λ(Σ uᵢFᵢ)."""
        shrinking = 1 - self.eigenvalues(directions)[..., -1:]
        if np.any(shrinking <= 0):
            raise InputError("The set is unbounded. Add a block that closes it.")
        return directions / shrinking

    def mesh(self, resolution: int = 24) -> tuple[np.ndarray, np.ndarray]:
        """Boundary points, (v, 3), and outward triangles, (f, 3), of a set in three dimensions."""
        # Rays through a grid on a cube meet the corners and edges of the symmetric shapes exactly.
        ticks = np.linspace(-1, 1, resolution + 1)
        grid = np.stack(np.meshgrid(ticks, ticks, ticks), axis=-1).reshape(-1, 3)
        rays = grid[np.abs(grid).max(axis=1) == 1]
        vertices = self.boundary(rays)
        hull = ConvexHull(vertices)
        triangles = hull.simplices
        inward = np.linalg.det(vertices[triangles]) < 0
        triangles[inward] = triangles[inward, ::-1]
        return vertices, triangles

    def wires(self, resolution: int = 24) -> np.ndarray:
        """Curves on the boundary, (c, resolution + 1, 3), that let the eye read its shape."""
        run = np.linspace(-1, 1, resolution + 1)
        lines = [(run, level + 0 * run) for level in (-1, 0, 1)] + [(run, run), (run, -run)]
        faces = [np.column_stack([u, v, side + 0 * run]) for u, v in lines for side in (-1, 1)]
        return self.boundary(
            np.array([f[:, order] for f in faces for order in permutations(range(3))])
        )


def polytope(normals: np.ndarray) -> Spectrahedron:
    """The set aⱼᵀx ≤ 1 for the rows aⱼ of `normals`, (m, d): F(x) = diag(1 − aⱼᵀx)."""
    return Spectrahedron(np.array([np.diag(-column) for column in normals.T], dtype=float))


def corners(normals: np.ndarray) -> np.ndarray:
    """The corners of the polygon aⱼᵀx ≤ 1, anticlockwise."""
    halfspaces = np.column_stack([normals, -np.ones(len(normals))])
    points = HalfspaceIntersection(halfspaces, np.zeros(2)).intersections
    return points[np.argsort(np.arctan2(points[:, 1], points[:, 0]))]


def _off_diagonal(order: int, *places: tuple[int, int]) -> Spectrahedron:
    """Ones on the diagonal, and each variable at its place and that place's mirror image."""
    pencil = np.zeros((len(places), order, order))
    for matrix, (row, column) in zip(pencil, places, strict=True):
        matrix[row, column] = matrix[column, row] = 1
    return Spectrahedron(pencil)


POLYGON = np.array(
    [[0.7, 0.15], [0.4, 0.8], [-0.3, 0.95], [-0.7, 0.1], [-0.25, -0.9], [0.45, -0.75]]
)

SHAPES = {
    "elliptope": _off_diagonal(3, (0, 1), (0, 2), (1, 2)),
    "cylinder": _off_diagonal(5, (0, 1), (0, 2), (3, 4)),
    "cube": _off_diagonal(6, (0, 1), (2, 3), (4, 5)),
}
