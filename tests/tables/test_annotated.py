"""Formats that hold names and labels beside their values: AnnData, 10x, Stata and SPSS."""

import gzip
import io
import os
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

from mvu_engine import InputError, TooLargeError, read_table
from mvu_engine.tables.formats import isolated
from mvu_engine.tables.formats.base import ReadOptions
from tests.tables.helpers import csv, data_of, random, refusal, saved, switches, zipped

RNG = np.random.default_rng(0)
COUNTS = RNG.poisson(1, (12, 7))
CELLS, GENES = [f"AAC{at}-1" for at in range(12)], [f"Gène{at}" for at in range(7)]
KINDS = ["B", "NK", "T"] * 4


@pytest.fixture
def in_this_process(monkeypatch):
    """Starting a process takes a second, and these files are sound."""
    monkeypatch.setattr(isolated, "call", lambda read, raw, options, _: read(raw, options))


def tenx(matrix=COUNTS.T, prefix="out/", genes="features", pack=bytes, names=GENES):
    return {
        f"{prefix}matrix.mtx": pack(saved(mmwrite, sparse.coo_array(matrix))),
        f"{prefix}barcodes.tsv": pack("\n".join(CELLS).encode()),
        f"{prefix}{genes}.tsv": pack("".join(f"E{it}\t{it}\n" for it in names).encode()),
    }


@pytest.mark.parametrize(
    "files",
    [
        tenx(),
        tenx(COUNTS),
        tenx(prefix="GSM1_", genes="genes"),
        {f"{name}.gz": content for name, content in tenx(pack=gzip.compress).items()},
        tenx(2 * COUNTS.T, "raw/") | tenx(prefix="filtered/") | {"summary.html": ""},
    ],
)
def test_a_zipped_10x_folder(files):
    about = csv({"barcode": CELLS[::-1], "cell_type": KINDS[::-1]})
    table = read_table(zipped(files | {"metadata.csv": about}))
    assert (table.features, table.frame[table.names].tolist()) == (GENES, CELLS)
    assert table.frame[table.label].tolist() == KINDS
    np.testing.assert_array_equal(table.frame[GENES], COUNTS)


def test_a_large_10x_matrix_stays_sparse_with_its_names():
    big = sparse.random_array((200_000, 12), density=1e-3, rng=0)
    names = [f"g{at}" for at in range(200_000)]
    source = read_table(zipped(tenx(big, names=names))).source
    assert source.sparse_names == names and abs(source.sparse - big.T).max() < 1e-12
    assert "lists name 6 features" in refusal(zipped(tenx(names=GENES[:6])))[0]


def h5ad(X=COUNTS, edit=lambda file: None):
    h5py = pytest.importorskip("h5py")
    with h5py.File(raw := io.BytesIO(), "w") as file:
        if sparse.issparse(X):
            for part in ("data", "indices", "indptr"):
                file[f"X/{part}"] = getattr(X, part)
            file["X"].attrs.update({"encoding-type": f"{X.format}_matrix", "shape": X.shape})
        else:
            file["X"] = X
        file["obs/_index"], file["var/_index"] = CELLS, GENES
        file["obs/type/codes"], file["obs/type/categories"] = [0, 1, 2] * 4, KINDS[:3]
        file["obs/depth"] = random(12)
        file["obs/n/values"], file["obs/n/mask"] = np.arange(12) ** 2, np.arange(12) == 3
        file["obs"].attrs.update({"_index": "_index", "column-order": ["depth", "n", "type"]})
        file["var"].attrs.update({"_index": "_index", "column-order": []})
        file["obsm/X_umap"], file["obsm/X_pca"] = random(12, 2), random(12, 5)
        file["layers/counts"] = 2 * COUNTS
        edit(file)
    return raw.getvalue()


@pytest.mark.parametrize("store", [np.array, sparse.csr_array, sparse.csc_array])
@pytest.mark.usefixtures("in_this_process")
def test_h5ad_with_its_columns_and_embeddings(store):
    table = read_table(h5ad(store(COUNTS)))
    frame = table.frame
    assert (table.features, frame[table.names].tolist()) == (GENES, CELLS)
    assert frame[table.label].tolist() == KINDS and frame["n"].isna().tolist().index(True) == 3
    np.testing.assert_array_equal(frame[GENES], COUNTS)
    assert set(table.embeddings) == {"pca", "umap"}
    np.testing.assert_array_equal(frame[list(table.embeddings["umap"])], random(12, 2))


@pytest.mark.usefixtures("in_this_process")
def test_h5ad_s_other_matrices_can_be_read_instead():
    layer, scores = switches(read_table(h5ad()).notes)
    np.testing.assert_array_equal(read_table(h5ad(), **layer).frame[GENES], 2 * COUNTS)
    np.testing.assert_array_equal(data_of(h5ad(), **scores).X, random(12, 5))


@pytest.mark.usefixtures("in_this_process")
def test_h5ad_reads_no_other_file_and_no_huge_array(tmp_path):
    h5py = pytest.importorskip("h5py")
    (tmp_path / "other").write_bytes(bytes(12 * 7 * 8))

    def replaced(**how):
        def edit(file):
            del file["X"]
            file.create_dataset("X", dtype=float, **how)

        return h5ad(edit=edit)

    outside = replaced(shape=(12, 7), external=[(str(tmp_path / "other"), 0, 12 * 7 * 8)])
    assert "other files" in refusal(outside)[0]
    with pytest.raises(TooLargeError):
        read_table(replaced(shape=(10**6, 10**5), chunks=(9, 9)))
    linked = h5ad(edit=lambda it: it.update({"layers/far": h5py.ExternalLink("other", "/X")}))
    assert "layers/far" not in read_table(linked).dialect.sheets


SURVEY = pd.DataFrame(RNG.integers(1, 4, (30, 4)), columns=["q1", "q2", "q3", "town"])
SURVEY["income"] = random(30)
LABELS = {item: {1: "meh", 2: "so-so", 3: "yay"} for item in ("q1", "q2", "q3")}
LABELS["town"] = {1: "Ulm", 2: "Köln", 3: "Bonn"}


@pytest.mark.usefixtures("in_this_process")
def test_stata_and_spss_keep_items_as_numbers_and_classes_as_words(tmp_path):
    pyreadstat = pytest.importorskip("pyreadstat")
    coded = SURVEY.assign(income=SURVEY["income"].mask(SURVEY.index == 4, -77))
    how = {"variable_value_labels": LABELS, "missing_ranges": {"income": [-77]}}
    pyreadstat.write_sav(coded, tmp_path / "a.sav", **how)
    pyreadstat.write_sav(coded, tmp_path / "a.zsav", compress=True, **how)
    blanked = coded.replace(-77, np.nan)
    blanked.to_stata(tmp_path / "a.dta", write_index=False, value_labels=LABELS, version=118)
    for path in tmp_path.iterdir():
        table = read_table(path)
        assert (table.features, table.label) == (["q1", "q2", "q3", "income"], "town")
        expected = blanked.assign(town=SURVEY["town"].map(LABELS["town"]))
        pd.testing.assert_frame_equal(table.frame, expected, check_dtype=False)


@pytest.mark.parametrize(
    ("package", "raw"), [("h5py", b"\x89HDF\r\n\x1a\n obs"), ("pyreadstat", b"$FL2@(#) SPSS\0")]
)
def test_a_missing_package_is_named(package, raw, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    assert f"pip install {package}" in refusal(raw)[0]


def crash(raw, options):
    os.abort()


def hang(raw, options):
    while True:
        pass


@pytest.mark.slow
@pytest.mark.parametrize("read", [crash, hang])
def test_a_library_that_crashes_or_hangs_gives_a_message(read, monkeypatch):
    monkeypatch.setattr(isolated, "SECONDS", 1)
    with pytest.raises(InputError, match="This SPSS file is damaged"):
        isolated.call(read, b"", ReadOptions(), "SPSS file")
