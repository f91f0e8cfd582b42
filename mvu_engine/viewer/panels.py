"""Embeddings as panels: turned to lie alike, with what is drawn on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import orthogonal_procrustes

from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.explain.neighbors import Neighborhood
from mvu_engine.trajectory import Film, view_3d
from mvu_engine.viewer import colors
from mvu_engine.viewer.columns import Columns, pack_shading
from mvu_engine.viewer.faults import Faults
from mvu_engine.viewer.packing import pack

TRUTH = "True shape"
_MOST_PAIRS, _MOST_SOLID_ROWS = 1_500, 200_000


@dataclass(frozen=True, eq=False)
class Panel:
    """One picture of the rows.

    Attributes
    ----------
    Y : (n, 2) coordinates, NaN for a row that has none; or None, with a `message` in their place.
    subtitle : a few words after the title, such as a score.
    distortion : (n,) each row's, NaN where it was not scored.
    film : the iterates that led to Y.
    placed : (m, 2) where the `NewRows` lie.
    run : the text of its run, by which iterates find the panel while that goes on.
    color : the key of a column that colours this panel alone.
    arrow : a direction to point out, of length one.
    """

    title: str
    Y: np.ndarray | None = None
    subtitle: str = ""
    message: str = ""
    distortion: np.ndarray | None = None
    film: Film | None = None
    placed: np.ndarray | None = None
    run: str = ""
    color: str = ""
    arrow: tuple[float, float] | None = None

    @classmethod
    def of(cls, title: str, result: Result, **more: Any) -> "Panel":
        scores = result.scores
        trust = scores.values.get("trustworthiness") if scores else None
        return cls(
            title,
            None if result.embedding is None else flat(result.embedding),
            subtitle="" if trust is None else f"trustworthiness {trust:.3f}",
            message=result.error or "",
            distortion=scores.distortion if scores else None,
            film=getattr(result, "film", None),
            run=str(result.run or ""),
            **more,
        )

    @property
    def is_embedding(self) -> bool:
        """Whether it places every row, and shows neither the truth nor a column."""
        is_plain = self.title != TRUTH and not self.color
        return is_plain and self.Y is not None and bool(np.isfinite(self.Y).all())

    def shading(self) -> colors.Shading | None:
        """Distortion, on the scale that all panels share."""
        if self.distortion is None:
            return None
        found = colors.by_value(self.distortion, (0.0, 1.0))
        return replace(found, legend={})


@dataclass(frozen=True, eq=False)
class NewRows:
    """m rows that were placed on finished pictures.

    Attributes
    ----------
    frame : their columns. One that the data has too gives them their colours.
    names : (m,) what to call them, or None.
    far : (m,) mask of those that are unlike all the old rows.
    places : for each result, (m, 2) in its own coordinates, or None.
    """

    frame: pd.DataFrame
    names: np.ndarray | None
    far: np.ndarray
    places: Sequence[np.ndarray | None]

    def shades(self, columns: Columns, key: str) -> np.ndarray:
        if (name := columns.titles.get(key)) not in self.frame:
            return np.full(len(self.frame), colors.MISSING, dtype=np.uint8)
        return columns.shading(key).shades_of(self.frame[name].to_numpy())

    def pack(self, columns: Columns, keys: Sequence[str]) -> dict[str, Any]:
        return {
            "names": None if self.names is None else [str(name)[:200] for name in self.names],
            "far": pack(self.far, "u1"),
            "shades": {key: pack(self.shades(columns, key), "u1") for key in keys},
        }


def flat(Y: np.ndarray) -> np.ndarray:
    """The first two coordinates, of however many there are."""
    return np.pad(np.asarray(Y, dtype=float), ((0, 0), (0, 1)))[:, :2]


def panels_of(
    data: Dataset,
    results: Mapping[str, Result],
    *,
    truth: bool = True,
    new_rows: NewRows | None = None,
) -> list[Panel]:
    """A panel for each titled result, after one for the true shape if that is known and wanted.

    They are turned and mirrored to lie like the truth, or else like MVU, or else like the first.
    """
    places = new_rows.places if new_rows else [None] * len(results)
    panels = [
        Panel.of(title, result, placed=placed)
        for (title, result), placed in zip(results.items(), places, strict=True)
    ]
    true = [] if data.truth is None else [Panel(TRUTH, flat(data.truth))]
    exact = [it for it in panels if results[it.title].method == "mvu"]
    leader = next((it.Y for it in (*true, *exact, *panels) if it.Y is not None), None)
    return [*true[: int(truth)], *(it if leader is None else _turned(it, leader) for it in panels)]


def _turned(panel: Panel, leader: np.ndarray) -> Panel:
    if panel.Y is None:
        return panel
    center = panel.Y.mean(axis=0)
    turn, _ = orthogonal_procrustes(panel.Y - center, leader - leader.mean(axis=0))
    placed = None if panel.placed is None else (flat(panel.placed) - center) @ turn
    return replace(panel, Y=(panel.Y - center) @ turn, placed=placed)


def pack_panel(panel: Panel) -> dict[str, Any]:
    packed: dict[str, Any] = {
        name: getattr(panel, name)
        for name in ("title", "subtitle", "message", "run", "color", "arrow")
    }
    if panel.Y is None:
        return packed
    center, reach = _extent(panel.Y)
    packed["points"] = pack((panel.Y - center) / reach, "f4")
    if shading := panel.shading():
        assert panel.distortion is not None
        rows = np.flatnonzero(np.isfinite(panel.distortion))
        thousandths = pack(np.round(1000 * panel.distortion[rows]), "i2")
        known = {"rows": pack(rows, "u2", "i4"), "values": thousandths}
        packed["distortion"] = pack_shading(shading) | known
    if panel.placed is not None:
        packed["placed"] = pack((panel.placed - center) / reach, "f4")
    if panel.film:
        packed["iterations"] = panel.film.iterations
    return packed


def pack_motion(data: Dataset, panels: Sequence[Panel]) -> dict[str, Any]:
    """What only animations need: each panel's iterates, and the data in three dimensions."""
    films = {
        it.title: [*map(pack_frame, it.film.leading_to(it.Y))]
        for it in panels
        if it.film and it.Y is not None
    }
    return {"films": films, "solid": _solid(data)}


def pack_frame(points: np.ndarray) -> str:
    """Points that are only passed through, as 16-bit numbers that fill their range."""
    points = np.asarray(points, dtype=float)
    center, reach = _extent(points)
    return pack(np.round(32767 * (points - center) / reach), "i2")


def _solid(data: Dataset) -> dict[str, str] | None:
    """The data in three dimensions, for a morph to start from, where that is cheap."""
    is_plain = data.metric == "euclidean" and isinstance(data.X, np.ndarray)
    if not is_plain or data.n_rows > _MOST_SOLID_ROWS:
        return None
    points = view_3d(data.X)
    title = "The data" if data.X.shape[1] <= 3 else "The data's 3 principal axes"
    return {
        "title": title,
        "points": pack_frame(np.pad(points, ((0, 0), (0, 3 - points.shape[1])))),
    }


def pack_faults(faults: Mapping[str, Faults]) -> dict[str, Any] | None:
    """By title. The shares count every pair, though only so many are drawn."""
    if not faults:
        return None
    panels = {}
    for title, it in faults.items():
        torn, false = (f"{len(pairs) / (it.n_rows * it.k):.1%}" for pairs in (it.torn, it.false))
        panels[title] = {
            "torn": pack(it.torn[:: 1 + len(it.torn) // _MOST_PAIRS], "i4"),
            "false": pack(np.unique(it.false[:, 0]), "i4"),
            "note": f"{torn} torn, {false} false",
        }
    return {"panels": panels, "rows": it.n_rows, "k": it.k, "far": it.far}


def pack_spokes(row: int, near: Mapping[str, Neighborhood]) -> dict[str, Any]:
    """By title, one row's neighbours in the data, and its false ones in that picture."""
    panels = {
        title: {
            "kept": np.setdiff1d(it.in_data, it.missing).tolist(),
            "missing": it.missing.tolist(),
            "false": it.false.tolist(),
        }
        for title, it in near.items()
    }
    return {"row": row, "panels": panels}


def _extent(points: np.ndarray) -> tuple[np.ndarray, float]:
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    return (low + high) / 2, float((high - low).max()) / 2 or 1.0
