"""The words that set a group of texts apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse, stats

from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.tables.preparation import columns, text

_FALSE_ALARMS = 0.01
_LEAST_RATIO = 2


@dataclass(frozen=True)
class Word:
    """`inside` and `outside` are the shares of the texts that hold the word."""

    word: str
    inside: float
    outside: float

    def __str__(self) -> str:
        return f"{wording.quote(self.word)} ({self.inside:.0%} against {self.outside:.0%})"


def text_columns(data: Dataset) -> tuple[str, ...]:
    """The free text that was embedded, or else any that stands beside the features."""
    if data.table is None:
        return ()
    return tuple(getattr(data.source, "text", ()) or data.table.texts)


def texts_of(data: Dataset) -> list[str] | None:
    """Each row's free text, or None if the data has none."""
    names = text_columns(data)
    return columns.texts(data.table, names)[data.ids].tolist() if names else None


def distinctive_words(
    texts: Sequence[str], inside: np.ndarray, outside: np.ndarray | None = None, limit: int = 5
) -> list[Word]:
    """The words that most mark the texts in the mask `inside`, against `outside` or all others.

    A word must be at least twice as common inside, and pass Fisher's exact test at a level that
    lets a random group have any such word once in 100 times.
    """
    inside = np.asarray(inside, dtype=bool)
    outside = ~inside if outside is None else np.asarray(outside, dtype=bool) & ~inside
    words, held = _held_words(tuple(texts))
    n, m = inside.sum(), outside.sum()
    if not (n and m and words):
        return []
    within, without = inside @ held, outside @ held
    (found,) = np.nonzero((within > 1) & (within * m >= _LEAST_RATIO * without * n))
    chances = stats.hypergeom.sf(within[found] - 1, n + m, (within + without)[found], n)
    found = found[chances < _FALSE_ALARMS / _n_tests(within + without, n, m)]
    shares, others = within[found] / n, without[found] / m
    # A word's part in the Kullback-Leibler divergence: common inside, and rare outside.
    order = np.argsort(-shares * np.log(shares / (others + 0.5 / m)), kind="stable")[:limit]
    return [Word(words[found[at]], float(shares[at]), float(others[at])) for at in order]


def _n_tests(totals: np.ndarray, n: int, m: int) -> int:
    """Tarone's correction: a word too rare ever to pass the test does not count as one."""
    counts, repeats = np.unique(totals, return_counts=True)
    least = np.sort(np.repeat(stats.hypergeom.pmf(counts.clip(max=n), n + m, counts, n), repeats))
    tests = np.arange(1, len(totals) + 1)
    return int(tests[np.argmax(np.searchsorted(least, _FALSE_ALARMS / tests) <= tests)])


@lru_cache(maxsize=1)
def _held_words(texts: tuple[str, ...]) -> tuple[list[str], sparse.csr_array]:
    """The words, and (n, v) 1 where a text holds one. Every group of a picture asks for them."""
    words = text.shared_words(texts)
    held = text.word_counts(texts, words) > 0 if words else sparse.csr_array((len(texts), 0))
    return words, held.astype(np.int64)
