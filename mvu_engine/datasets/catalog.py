"""The built-in data sets, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Real

import numpy as np

from mvu_engine.datasets import clouds, drawn, duck, manifolds, measured
from mvu_engine.datasets.dataset import Dataset
from mvu_engine.datasets.sampling import SAMPLINGS, Sampler
from mvu_engine.datasets.turning import turning_image
from mvu_engine.errors import InputError
from mvu_engine.validation import check_choice, check_count


@dataclass(frozen=True)
class Entry:
    """A data set before it is drawn. `n_samples` and `n_neighbors` are its defaults."""

    title: str
    draw: Callable[[Sampler], manifolds.Fields]
    n_samples: int
    n_neighbors: int
    description: str
    max_samples: int = 100_000
    generated: bool = True


DATASETS: dict[str, Entry] = {
    "swiss_roll": Entry(
        "Swiss roll",
        manifolds.swiss_roll,
        400,
        6,
        "A flat sheet, rolled up. A good unfolding recovers the rectangle.",
    ),
    "swiss_hole": Entry(
        "Swiss roll with a hole",
        manifolds.swiss_hole,
        400,
        6,
        "A rolled sheet with a window cut out. Shortest paths bend round the hole, which misleads "
        "Isomap but not MVU.",
    ),
    "s_curve": Entry(
        "S-curve",
        manifolds.s_curve,
        300,
        6,
        "A flat sheet bent into an S. A good unfolding recovers the rectangle.",
    ),
    drawn.NAME: Entry(
        "Your own shape",
        drawn.Drawing.parse(drawn.EXAMPLE).sample,
        400,
        6,
        "A flat sheet, bent along a curve that you draw, with any holes that you erase. A good "
        "unfolding recovers the rectangle.",
    ),
    "spiral": Entry(
        "2-D spiral",
        manifolds.spiral,
        150,
        3,
        "A string coiled in the plane. Pulled taut, it needs one dimension.",
    ),
    "trefoil": Entry(
        "Trefoil knot",
        manifolds.trefoil,
        200,
        4,
        "A knotted loop, which unties into a circle. A loop has one dimension but needs two to be "
        "drawn.",
    ),
    "helix": Entry(
        "Helix",
        manifolds.helix,
        150,
        3,
        "A spring of three turns. Pulled taut, it needs one dimension.",
    ),
    "fishbowl": Entry(
        "Fishbowl",
        manifolds.fishbowl,
        400,
        6,
        "A flat disc wrapped onto a sphere, keeping angles but not lengths. Points crowd at the "
        "rim, and only conformal rescaling recovers the disc.",
    ),
    "sphere": Entry(
        "Sphere",
        manifolds.sphere,
        300,
        6,
        "A closed surface. No method can lay it flat without tearing or squashing it.",
    ),
    "linked_rings": Entry(
        "Linked rings",
        manifolds.linked_rings,
        200,
        4,
        "Two rings that never touch. The neighbour graph has two connected components, which are "
        "joined by their shortest link.",
    ),
    "noise": Entry(
        "Gaussian noise",
        manifolds.noise,
        200,
        6,
        "Ten independent Gaussian columns. There is nothing to find, so any pattern is the "
        "method's own.",
    ),
    "spreads": Entry(
        "A tight and a wide cluster",
        clouds.spreads,
        200,
        6,
        "Two round Gaussian clusters of equally many points. One is ten times as wide.",
    ),
    "gaps": Entry(
        "Near and far clusters",
        clouds.gaps,
        240,
        6,
        "Three equal Gaussian clusters in a row. The second gap is five times the first.",
    ),
    "streak": Entry(
        "One long cloud",
        clouds.streak,
        300,
        6,
        "Independent uniform points in a long, thin box. It is one piece, with no groups.",
    ),
    "turning_image": Entry(
        "Turning image",
        turning_image,
        120,
        4,
        "An arrow drawn in 20 × 20 pixels, through one full turn. The images form a loop in 400 "
        "dimensions.",
    ),
    "duck": Entry(
        "Duck, one angle",
        duck.duck,
        120,
        4,
        "A shaded toy duck in 40 × 40 pixels, through one full turn. The images form a loop in "
        "1,600 dimensions.",
        max_samples=5000,
    ),
    "duck_two_angles": Entry(
        "Duck, two angles",
        duck.duck_two_angles,
        300,
        6,
        "A shaded toy duck in 40 × 40 pixels, turned from side to side and tilted. The images "
        "form a sheet in 1,600 dimensions.",
        max_samples=5000,
    ),
    "iris": Entry(
        "Iris",
        measured.iris,
        150,
        6,
        "Four measurements of flowers of three species. One species lies apart, so the neighbour "
        "graph has two connected components.",
        max_samples=150,
        generated=False,
    ),
    "wine": Entry(
        "Wine",
        measured.wine,
        178,
        6,
        "Thirteen chemical measurements, standardised, of wines from three cultivars.",
        max_samples=178,
        generated=False,
    ),
    "digits": Entry(
        "Digits",
        measured.digits,
        300,
        6,
        "Handwritten digits in 8 × 8 pixels: ten clusters rather than one sheet.",
        max_samples=1797,
        generated=False,
    ),
    "similar_digits": Entry(
        "Digits 3, 5, 8 and 9",
        partial(measured.digits, kinds=(3, 5, 8, 9)),
        200,
        6,
        "Four kinds of handwritten digit that look alike, so that labels help to separate them.",
        max_samples=719,
        generated=False,
    ),
}


def load_dataset(
    name: str,
    n_samples: int | None = None,
    noise: float | None = None,
    seed: int = 0,
    sampling: str = "even",
    shape: str | None = None,
) -> Dataset:
    """Draw a built-in data set.

    Parameters
    ----------
    name : a key of `DATASETS`.
    n_samples : the number of rows; by default, one that unfolds in a second or two. A real data
        set gives a random share of each class, and never more rows than it has.
    noise : the standard deviation of Gaussian noise added to every value, in the data's own
        units. None adds none. The true coordinates stay those of the clean points.
    seed : the same seed gives the same points, whatever the noise.
    sampling : "even" spreads points by a low-discrepancy sequence; "random" draws them
        independently, which leaves clumps and gaps.
    shape : for "drawn", the drawing as a link has it.
    """
    check_choice("name", name, DATASETS)
    check_choice("sampling", sampling, SAMPLINGS)
    entry = DATASETS[name]
    n_samples = check_count("n_samples", entry.n_samples if n_samples is None else n_samples, 2)
    seed = check_count("seed", seed, 0)
    if noise is not None and not (isinstance(noise, Real) and 0 <= noise < np.inf):
        raise InputError(f"noise must be a finite number of at least 0, not {noise!r}.")

    if shape is not None and name != drawn.NAME:
        raise InputError(f"Only the data set {drawn.NAME!r} takes a shape.")

    rng = np.random.default_rng(seed)
    draw = entry.draw if shape is None else drawn.Drawing.parse(shape).sample
    fields = draw(Sampler(n_samples, sampling == "even", rng))
    if noise:
        fields["X"] = fields["X"] + rng.normal(scale=noise, size=fields["X"].shape)
        added = f"Gaussian noise of standard deviation {noise:g} was added to every value."
        fields["notes"] = (*fields.get("notes", ()), added)
    if fields["X"].shape[1] <= 3:
        fields["feature_names"] = tuple("xyz"[: fields["X"].shape[1]])
    given = {"n_samples": n_samples, "noise": float(noise or 0), "seed": seed, "sampling": sampling}
    usual = {"n_samples": entry.n_samples, "noise": 0, "seed": 0, "sampling": "even"}
    fields["source"] = {key: value for key, value in given.items() if value != usual[key]}
    fields["source"] |= {} if shape is None else {"shape": shape}
    return Dataset(
        name, entry.title, n_neighbors=entry.n_neighbors, description=entry.description, **fields
    )
