"""Free text as features: by the words in it, or by a sentence encoder."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables.checked import array_of, require
from mvu_engine.tables.preparation import encoder
from mvu_engine.tables.preparation.steps import Names, Step

MAX_WORDS = 20_000
DIMENSIONS = 100

# Stored studies hold vocabularies, so what counts as a word must not change.
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]+")
_WORD = re.compile("[\\w\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0963\u0966-\u0dff]{2,}")
_FUNCTION_WORDS = """
a about after all also am an and any are as at be because been before being both but by can could
did do does each for from had has have he her here him his how if in into is it its just ll may me
might more most must my of on only or other our out over quite re shall she should so some such than
that the their them then there these they this those to too up us ve very was we were what when
where which while who whom why will with would you your
aber auch auf aus bei das dass dem den der des ein eine einem einen einer es für ich im ist mit sich
sie sind und von wie wir zu zum zur
au aux avec ce cette dans de du elle en est et il je la le les leur mais nous ou qui que se sont sur
un une vous al como del el ella las lo los más para pero por su sus una
"""
FUNCTION_WORDS = frozenset(_FUNCTION_WORDS.split())
"""Of English, German, French and Spanish. Negations carry meaning, and are not among them."""


def words_of(text: str) -> list[str]:
    """In lower case. In scripts without spaces, each pair of neighbouring characters is a word."""
    text = unicodedata.normalize("NFKC", text).lower()
    runs = _UNSPACED.findall(text)
    pairs = [run[at : at + 2] for run in runs for at in range(max(len(run) - 1, 1))]
    return _WORD.findall(_UNSPACED.sub(" ", text) if runs else text) + pairs


def word_counts(texts: Sequence[str], words: Sequence[str]) -> sparse.csr_array:
    from sklearn.feature_extraction.text import CountVectorizer

    return sparse.csr_array(CountVectorizer(analyzer=words_of, vocabulary=words).transform(texts))


def shared_words(texts: Sequence[str], limit: int = MAX_WORDS) -> list[str]:
    """The commonest words that two different texts hold, but for function words."""
    counts = Counter(word for text in set(texts) for word in set(words_of(text)))
    shared = [word for word, count in counts.items() if count > 1 and word not in FUNCTION_WORDS]
    return sorted(shared, key=lambda word: (-counts[word], word))[:limit]


class TextStep(Step):
    """The first step for free text. It gives rows of length 1, or 0 for a text that it lacks."""

    def names(self, names: Names) -> Names:
        return tuple(f"text[{at}]" for at in range(self.width(0)))


@dataclass(frozen=True, eq=False)
class Words(TextStep):
    """Latent semantic analysis: TF-IDF of `words` by `idf`, projected on (k, v) `axes`."""

    name, lacking = "words", "sharing no word with the other texts"
    words: list[str]
    idf: np.ndarray
    axes: np.ndarray

    @classmethod
    def fit(cls, texts: Sequence[str], dimensions: int | None) -> Self:
        from sklearn.decomposition import TruncatedSVD
        from sklearn.feature_extraction.text import TfidfTransformer

        from mvu_engine.validation import require_memory

        if len(words := shared_words(texts)) < 2:
            raise InputError(
                "The texts share too few words to be compared by them. Choose a column of longer "
                "texts, or a sentence encoder."
            )
        counts = word_counts(texts, words)
        idf = TfidfTransformer().fit(counts).idf_
        count = min(dimensions or DIMENSIONS, *counts.shape)
        what = f"Finding {count:,} dimensions of the texts"
        require_memory(40.0 * count * sum(counts.shape), what, "Ask for fewer.")
        with np.errstate(invalid="ignore"):  # It divides by the variance, which may be 0.
            svd = TruncatedSVD(count, random_state=0).fit(_weighted(counts, idf))
        return cls(words, idf, svd.components_[svd.singular_values_ > 1e-8])

    def __call__(self, X: Sequence[str]) -> np.ndarray:
        return unit_rows(_weighted(word_counts(X, self.words), self.idf) @ self.axes.T)

    def describe(self) -> str:
        return (
            f"Each text became the TF-IDF weights of {len(self.words):,} words, reduced to "
            f"{wording.count(len(self.axes), 'dimension')} by a truncated SVD."
        )

    def width(self, d: int) -> int:
        require(len(array_of(self.idf, "f", len(set(self.words)))) == len(self.words) > 0, "words")
        return len(array_of(self.axes, "f", None, len(self.words)))


@dataclass(frozen=True, eq=False)
class Sentences(TextStep):
    """The vectors of `size` numbers by a `model`, whose file has the SHA-256 `digest`."""

    name, lacking = "sentences", "having no text"
    model: str
    digest: str
    size: int

    def __call__(self, X: Sequence[str]) -> np.ndarray:
        loaded = encoder.load(self.model)
        if loaded.digest != self.digest:
            raise InputError(
                f"The model {wording.quote(self.model, 80)} has changed since these texts were "
                "encoded, so its vectors would not match theirs. Prepare the texts again."
            )
        return unit_rows(loaded.encode(X)[0])

    def describe(self) -> str:
        model = wording.quote(self.model, 80)
        return f"Each text became {self.size:,} numbers by the sentence encoder {model}."

    def width(self, d: int) -> int:
        require(0 < self.size <= 100_000, "an encoder's size")
        return self.size


class SavedSentences(Sentences):
    """From a study, which may be a stranger's. It cannot choose which model this machine runs."""

    def __call__(self, X: Sequence[str]) -> np.ndarray:
        if self.model != encoder.offered():
            raise InputError(
                f"This study's texts were encoded by {wording.quote(self.model, 80)}. To let it "
                "run that model here, set the environment variable MVU_ENCODER to that name."
            )
        return super().__call__(X)


def _weighted(counts: sparse.csr_array, idf: np.ndarray) -> sparse.csr_array:
    from sklearn.preprocessing import normalize

    weights = counts.astype(float)
    weights.data = (1 + np.log(weights.data)) * idf[weights.indices]
    return normalize(weights)


def unit_rows(X: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(X, axis=1, keepdims=True)
    return X / np.where(lengths > 1e-8, lengths, np.inf)
