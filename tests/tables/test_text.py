"""Free text as features, by its words and by a real sentence encoder."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.feature_extraction.text import TfidfVectorizer

from mvu_engine import InputError, read_table
from mvu_engine.explain.words import distinctive_words, texts_of
from mvu_engine.tables import prepare
from mvu_engine.tables.preparation import by_meaning, encoder
from mvu_engine.tables.preparation.text import words_of
from tests.tables.test_steps import reopened

TOPICS = (["loan", "debt", "rent", "wage"], ["goal", "team", "match", "coach"])
FILLERS = ["the", "of", "today", "good", "new", "week", "people", "again"]


def corpus(n=60):
    rng = np.random.default_rng(0)
    texts = [[*rng.choice(TOPICS[at % 2], 3), *rng.choice(FILLERS, 6)] for at in range(n)]
    return [" ".join(rng.permutation(words)) for words in texts]


def table_of(texts):
    return read_table(pd.DataFrame({"note": texts, "x": np.sqrt(np.arange(len(texts)) + 0.5)}))


def test_in_full_dimension_the_cosines_are_those_of_scikit_learns_tf_idf():
    data = prepare(table_of(corpus()), text="note", pca=50).dataset
    weights = TfidfVectorizer(sublinear_tf=True, stop_words=["the", "of"]).fit_transform(corpus())
    assert data.metric == "cosine"
    np.testing.assert_allclose(data.X @ data.X.T, (weights @ weights.T).toarray(), atol=1e-9)


def test_saved_words_place_new_texts_and_name_those_that_they_cannot():
    first = prepare(table := table_of(corpus()), text="note")
    new = reopened(first.preparation).apply(table_of([corpus()[5].upper(), None, "zebra crossing"]))
    np.testing.assert_allclose(new.dataset.X, first.dataset.X[[5]])
    assert [note.split(" for ")[1] for note in new.dataset.notes] == [
        "having no text: row 2.",
        "sharing no word with the other texts: row 3.",
    ]
    np.testing.assert_array_equal(
        prepare(table, **first.preparation.choices).dataset.X, first.dataset.X
    )


def test_words_in_other_scripts():
    assert words_of("Größe, ΑΛΦΑ; हिन्दी 東京都 ﬁn") == [
        *("größe", "αλφα", "हिन्दी", "fin", "東京", "京都")
    ]


def test_search_goes_by_the_words_that_go_together():
    data = prepare(table_of(corpus()), text="note", pca=3).dataset
    assert set(np.argsort(-by_meaning(data, "Loan"))[:20] % 2) == {0}
    assert by_meaning(data, "zebra") is None
    assert by_meaning(prepare(data.table, ["x"]).dataset, "loan") is None


def test_a_topic_has_its_distinctive_words_and_a_random_group_has_none():
    texts = texts_of(prepare(table_of(corpus(120)), text="note").dataset)
    found = distinctive_words(texts, np.arange(120) % 2 == 1, limit=9)
    assert {it.word for it in found} == set(TOPICS[1])
    assert found[0].inside == np.mean([found[0].word in text for text in texts[1::2]])
    assert found[0].outside == 0
    groups = np.random.default_rng(0).random((100, 120)) < 0.3
    assert sum(bool(distinctive_words(texts, group)) for group in groups) <= 2


def test_a_missing_package_is_named_with_its_install_command(monkeypatch):
    monkeypatch.setattr(encoder, "find_spec", lambda name: None if name == "onnxruntime" else 1)
    with pytest.raises(InputError, match="pip install onnxruntime"):
        prepare(table_of(corpus()), text="note", encoder=encoder.DEFAULT)


@pytest.fixture
def packages():
    if message := encoder.missing_package():
        pytest.skip(message)


@pytest.fixture
def model(packages):
    try:
        encoder.load(encoder.DEFAULT, download=True)
    except InputError as error:
        if "could not be downloaded" not in str(error):
            raise
        pytest.skip(str(error))
    return encoder.DEFAULT


SENTENCES = [
    "The puppy chased a ball across the lawn.",
    "Shares fell sharply after the earnings report.",
    "My dog loves playing fetch in our garden!",
    "Investors sold stock when quarterly profits disappointed.",
]


@pytest.mark.slow
def test_the_encoder_joins_texts_that_share_no_word(model):
    shown = []
    table = table_of([*SENTENCES, None, "word " * 300])
    data = prepare(table, text="note", encoder=model, progress=lambda *it: shown.append(it)).dataset
    cosines = data.X[:4] @ data.X[:4].T
    assert min(cosines[0, 2], cosines[1, 3]) > 0.3 > 0.15 > max(cosines[0, 1], cosines[2, 3])
    assert data.ids.tolist() == [0, 1, 2, 3, 5]
    assert any("cuts off row 6" in note for note in data.notes)
    assert shown[-1] == (1, "Encoding the texts")
    assert set(np.argsort(-by_meaning(data, "pets"))[:2]) == {0, 2}
    new = reopened(data.source).apply(table_of(SENTENCES[::-1])).dataset
    np.testing.assert_allclose(new.X, data.X[3::-1], atol=1e-5)


@pytest.mark.slow
def test_a_folder_serves_as_the_model_and_a_changed_one_is_refused(model, tmp_path, monkeypatch):
    for file in encoder._from_hub(model, False, None):
        shutil.copy(file, tmp_path)
    table = table_of(SENTENCES)
    prepared = prepare(table, text="note", encoder=tmp_path, pca=2)
    assert by_meaning(prepared.dataset, "pets").argmax() in (0, 2)
    other = replace(prepared.preparation.before[0], digest="0")
    with pytest.raises(InputError, match="has changed"):
        replace(prepared.preparation, before=(other,)).apply(table)
    (tmp_path / "model.onnx").write_bytes(b"cut")
    saved = reopened(prepared.preparation)  # Opening loads nothing.
    with pytest.raises(InputError, match="MVU_ENCODER"):
        saved.apply(table)
    monkeypatch.setenv("MVU_ENCODER", str(tmp_path))
    with pytest.raises(InputError, match="cannot be run"):
        saved.apply(table)


def test_nothing_is_downloaded_unasked(packages, monkeypatch):
    from huggingface_hub import errors

    def absent(*_, local_files_only):
        assert local_files_only
        raise errors.LocalEntryNotFoundError("absent")

    monkeypatch.setattr("huggingface_hub.hf_hub_download", absent)
    with pytest.raises(InputError, match="not on this computer") as refusal:
        prepare(table_of(SENTENCES), text="note", encoder=encoder.DEFAULT)
    assert refusal.value.args[0].switches == {"Download it": {"download": True}}
