"""Saving and opening loses nothing, and a file that is not whole is refused."""

import hashlib
import io
import json
import zipfile
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy import sparse
from scipy.spatial.distance import cdist

from mvu_engine import METHODS, InputError, Run, Study, load_dataset
from mvu_engine.comparison import titles
from mvu_engine.study import archive

ODD = [
    "</script>",
    "$x^2$",
    "=1+1",
    "a,b",
    'say "x"',
    "猫",
    "Vögel",
    "../up",
    "NA ",
    "%{x}",
    "a.npy",
]


def csv(frame, **options):
    return frame.to_csv(**{"index": False} | options).encode()


def with_gaps(rng, X, names):
    frame = pd.DataFrame(np.where(rng.random(X.shape) < 0.05, np.nan, X), columns=names[:4])
    frame["class"] = rng.choice([*names[4:], None], len(X))
    return Study(csv(frame), missing=rng.choice(["drop", "impute"]))


def with_dates(rng, X, names):
    days = pd.date_range("2020-01-01", periods=len(X), tz="Europe/Paris")
    frame = pd.DataFrame(X, columns=names[:4]).assign(day=days, code=[f"{n:05}" for n in range(30)])
    return Study(frame.to_parquet() if rng.random() < 0.5 else csv(frame, sep=";", decimal=","))


def of_distances(rng, X, names):
    who = [f"{names[at % 3]} {at}" for at in range(len(X))]
    return Study(csv(pd.DataFrame(cdist(X, X), who, who), index=True))


def of_sparse_rows(rng, X, names):
    rows = sparse.random_array((30, 300), density=0.1, rng=rng, format="csr")
    sparse.save_npz(file := io.BytesIO(), rows)
    return Study(file.getvalue() if rng.random() < 0.5 else rows, metric="cosine")


def of_images(rng, X, names):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as folder:
        for at in range(12):
            pixels = rng.integers(0, 256, (5, 7), dtype=np.uint8)
            Image.fromarray(pixels).save(image := io.BytesIO(), "PNG")
            folder.writestr(f"{['猫', 'Vögel'][at % 2]}/{at}.png", image.getvalue())
    return Study(file.getvalue())


def built_in(rng, X, names):
    return Study(load_dataset(rng.choice(["swiss_roll", "iris", "digits"]), 30))


def saved(study):
    study.save(file := io.BytesIO())
    return file.getvalue()


def assert_same(a, b):
    if sparse.issparse(a):
        assert a.shape == b.shape and (a != b).nnz == 0
    elif isinstance(a, np.ndarray) and a.dtype.kind in "fiub":
        np.testing.assert_array_equal(a, b, strict=True)
    elif isinstance(a, np.ndarray | list | tuple):
        assert list(a) == list(b)
    elif isinstance(a, dict):
        assert list(a) == list(b)
        for key in a:
            assert_same(a[key], b[key])
    elif hasattr(a, "distortion"):
        assert_same(vars(a), vars(b))
    else:
        assert a == b


def assert_same_study(a, b):
    for field in fields(a.data):
        if field.name not in ("table", "source"):
            assert_same(getattr(a.data, field.name), getattr(b.data, field.name))
    for ours, theirs in zip(a.results, b.results, strict=True):
        assert type(ours) is type(theirs)
        assert_same(vars(ours), vars(theirs))
    assert (a.view, a.reading, a.methods_text()) == (b.view, b.reading, b.methods_text())
    pd.testing.assert_frame_equal(a.frame(), b.frame())
    if a.data.table is not None:
        a.write_rows(ours := io.BytesIO()), b.write_rows(theirs := io.BytesIO())
        assert ours.getvalue() == theirs.getvalue() and a.data.table.notes == b.data.table.notes
        assert_same(*(it.source.apply(it.table).dataset.X for it in (a.data, b.data)))
    if a.parent or b.parent:
        assert_same_study(a.parent, b.parent)


@pytest.mark.parametrize(
    "make", [with_gaps, with_dates, of_distances, of_sparse_rows, of_images, built_in]
)
@settings(max_examples=4, phases=[Phase.generate])
@given(st.integers(0, 999), st.permutations(ODD), st.text(max_size=8), st.booleans())
def test_saving_and_opening_loses_nothing(make, seed, names, text, is_subset):
    rng = np.random.default_rng(seed)
    study = make(rng, rng.normal(size=(30, 4)) * [1, 10, 100, 1e-3], names)
    study.add("mds")
    study.set_column("group", rng.choice(np.array([text, names[0], None]), study.data.n_rows))
    study = study.subset(range(1, 9)) if is_subset else study
    study.add("isomap", k=3)
    study.view |= {"search": text, "selection": [1, 2], text: {"deep": [None, 0.5, True]}}
    assert_same_study(study, Study.open(saved(study)))


@pytest.fixture(scope="module")
def whole():
    iris = load_dataset("iris")
    frame = pd.DataFrame(iris.X, columns=[*"abcd"]).assign(**{"class": iris.labels})
    study = Study(csv(frame[::5]), scaling="standard")
    study.add("pca"), study.add("mvu", k=4), study.add_columns(["a", "b"])
    return saved(study)


def rezipped(raw, edit=None, put=None, compression=zipfile.ZIP_STORED):
    """The file with an edited manifest, and with other members under correct checksums."""
    with zipfile.ZipFile(io.BytesIO(raw)) as old:
        members = {name: old.read(name) for name in old.namelist()} | (put or {})
    manifest = json.loads(members["manifest.json"])
    manifest["checksums"] |= {k: hashlib.sha256(v).hexdigest() for k, v in (put or {}).items()}
    if edit:
        edit(manifest)
    members["manifest.json"] = json.dumps(manifest)
    with zipfile.ZipFile(file := io.BytesIO(), "w", compression) as new:
        for name, content in members.items():
            new.writestr(name, content)
    return file.getvalue()


def npy(values):
    np.save(file := io.BytesIO(), values)
    return file.getvalue()


def test_opening_fits_nothing(whole, monkeypatch):
    monkeypatch.setattr(Run, "fit", None)
    study = Study.open(whole)
    assert study.add("mvu:k=4").status == "optimal" and len(study.results) == 3


def test_the_table_can_be_read_without_us(whole):
    with zipfile.ZipFile(io.BytesIO(whole)) as file:
        assert json.loads(file.read("manifest.json"))["format"] == 1
        assert list(pd.read_parquet(file.open("table.parquet")))[:5] == [*"abcd", "class"]


@settings(phases=[Phase.generate])
@given(st.data())
def test_a_cut_or_damaged_file_is_refused_or_is_unharmed(whole, data):
    at = data.draw(st.integers(0, len(whole) - 1))
    with pytest.raises(InputError, match="not a whole study"):
        Study.open(whole[:at])
    try:
        opened = Study.open(whole[:at] + bytes([whole[at] ^ 0x41]) + whole[at + 1 :])
    except InputError:
        return
    assert saved(opened) == whole  # The byte was one that zip does not use.


def places(value, path=()):
    keys = value if isinstance(value, dict) else range(len(value)) if type(value) is list else ()
    for key in keys:
        yield (*path, key)
        yield from places(value[key], (*path, key))


@settings(max_examples=150, phases=[Phase.generate])
@given(st.data(), st.sampled_from([..., None, -1, 10**12, 0.5, "x", "data/X.npy", [], {}, [[]]]))
def test_an_edited_manifest_is_refused_or_still_usable(whole, data, value):
    def edit(manifest):
        *path, last = data.draw(st.sampled_from(list(places(manifest))))
        for key in path:
            manifest = manifest[key]
        manifest.pop(last) if value is ... else manifest.__setitem__(last, value)

    try:
        study = Study.open(rezipped(whole, edit))
    except InputError:
        return
    assert len(study.frame()) == study.data.n_rows and study.methods_text()
    assert len(study.scores()) <= len(study.results)


def test_changed_coordinates_are_refused(whole):
    name = "levels/0/results/0/embedding.npy"
    with zipfile.ZipFile(io.BytesIO(whole)) as file:
        Y = np.load(file.open(name))
        checksums = json.loads(file.read("manifest.json"))["checksums"]
    with pytest.raises(InputError, match="changed after saving"):
        Study.open(rezipped(whole, lambda it: it.update(checksums=checksums), {name: npy(-Y)}))
    claimed = npy(Y).replace(b"2), }" + b" " * 12, b"2000000000000), }")
    for content in (npy(Y[1:]), npy(Y * np.nan), npy(Y.astype(object)), claimed):
        with pytest.raises(InputError, match="not a whole study"):
            Study.open(rezipped(whole, put={name: content}))


def test_an_oversized_file_is_refused_before_it_is_unpacked(whole, monkeypatch):
    bomb = rezipped(whole, put={"data/X.npy": bytes(2**26)}, compression=zipfile.ZIP_DEFLATED)
    with pytest.raises(InputError, match="unpacks to far more"):
        Study.open(bomb)
    study = Study.open(rezipped(whole, compression=zipfile.ZIP_DEFLATED))
    monkeypatch.setattr(archive, "MAX_MEGABYTES", 0.001)
    for act in (lambda: Study.open(whole), lambda: saved(study)):
        with pytest.raises(InputError, match="past the limit"):
            act()


def test_a_later_format_is_refused_as_such(whole):
    with pytest.raises(InputError, match=r"format 2.*later release"):
        Study.open(rezipped(whole, lambda manifest: manifest.update(format=2)))


def test_a_result_whose_method_is_not_installed_still_shows_and_is_saved_again(whole, monkeypatch):
    monkeypatch.delitem(METHODS, "mvu")
    study = Study.open(whole)
    assert titles(study.results)[1] == "mvu" and len(study.scores()) == 3
    again = saved(study)
    monkeypatch.undo()
    assert Study.open(again).find(Run("mvu", k=4)).status == "optimal"


def test_a_failed_save_leaves_the_old_file(whole, tmp_path):
    (path := tmp_path / "work.mvu").write_bytes(whole)
    study = Study.open(path)
    study.view["odd"] = float("nan")
    with pytest.raises(InputError, match="view"):
        study.save(path)
    assert [*tmp_path.iterdir()] == [path] and path.read_bytes() == whole


def test_other_files_are_told_from_studies(whole, tmp_path):
    (path := tmp_path / "renamed.zip").write_bytes(whole)
    with pytest.raises(InputError, match=r"Study\.open"):
        Study(path)
    with pytest.raises(InputError, match="Cannot read"):
        Study.open(tmp_path / "absent.mvu")
    with pytest.raises(InputError, match="another kind"):
        Study.open(Path(__file__))
