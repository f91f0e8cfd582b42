"""Generated files that once went wrong, or that a field saves in its own way, and their results.

`truth.json` has the true class of each sample, by name or else by position.
"""

import io
import json
import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.io import loadmat
from sklearn.neighbors import NearestNeighbors

from mvu_engine import cli, read_table
from mvu_engine.tables import as_dataset
from tests.tables.helpers import refusal, switches

HERE = Path(__file__).parent
TRUTH = json.loads((HERE / "truth.json").read_text())


class Sample(NamedTuple):
    """The shape of the table's features, its label, and the words on the switch that it needs."""

    shape: tuple[int, int]
    label: str | None
    labels_file: str | None = None
    switch: str | None = None


SAMPLES = {
    "faults/two_quotes.tsv": Sample((30, 3), "bin"),
    "faults/bare_quote.tsv": Sample((60, 6), "topic"),
    "faults/renamed_scores.csv": Sample((60, 8), "cell_type", "faults/renamed_metadata.csv"),
    "faults/r_scores.csv": Sample((60, 8), "cell_type", "faults/r_metadata.txt"),
    "faults/partial_values.csv": Sample((60, 6), "region", "faults/partial_metadata.csv"),
    "faults/sensor_log.csv": Sample((240, 3), "state"),
    "faults/seq_gaps.csv": Sample((160, 12), None),
    "faults/nested_text.parquet": Sample((150, 4), "species"),
    "faults/string_view.parquet": Sample((150, 4), "species"),
    "faults/range_index.parquet": Sample((150, 4), "species"),
    "faults/wide.json": Sample((20, 64), None),
    "faults/trials.mat": Sample((60, 800), "y"),
    "faults/blank_label.mat": Sample((150, 4), "species"),
    "faults/licence_folder.zip": Sample((6, 384), "folder"),
    "faults/utf8_names.zip": Sample((6, 384), "folder"),
    "faults/exif_turned.zip": Sample((6, 1800), "folder"),
    "faults/sixteen_bit.zip": Sample((6, 384), "folder"),
    "faults/one_bad_image.zip": Sample((40, 768), "folder", switch="Skip it"),
    "fields/counts_depth.csv": Sample((120, 150), "cell_type"),
    "fields/featurecounts.txt": Sample((12, 300), None),
    "fields/tenx.zip": Sample((150, 90), None),
    "fields/series_matrix.txt": Sample((16, 250), "!Sample_characteristics_ch1"),
    "fields/cells.h5ad": Sample((60, 30), "cell_type"),
    "fields/survey.sav": Sample((60, 8), "group"),
    "fields/long.csv": Sample((36, 14), "Income group"),
    "fields/likert.csv": Sample((150, 12), "group"),
    "fields/qualtrics.csv": Sample((120, 8), "group"),
    "fields/spectra_scatter.csv": Sample((70, 100), "variety", switch="Standardise each row"),
    "fields/spectra_response.csv": Sample((60, 100), "variety"),
    "fields/spectra_axis.csv": Sample((60, 100), None),
    "fields/eurostat.tsv": Sample((36, 12), None),
    "fields/genotypes.lfmm": Sample((90, 280), None, switch="Read it as missing"),
    "fields/free_text.csv": Sample((120, 1), "topic"),
}
# The least share of rows whose five nearest neighbours in MVU's picture vote for their class
ACCURACY = {
    "counts_depth.csv": 0.95,
    "featurecounts.txt": 1,
    "tenx.zip": 1,
    "long.csv": 0.94,
    "likert.csv": 0.92,
    "qualtrics.csv": 0.89,
    "spectra_scatter.csv": 0.96,
    "spectra_response.csv": 1,
    "spectra_axis.csv": 1,
    "genotypes.lfmm": 1,
    "free_text.csv": 1,
}


def path_of(name):
    for ending, package in ((".h5ad", "h5py"), (".sav", "pyreadstat")):
        if name.endswith(ending):
            pytest.importorskip(package)
    return HERE / name


def table_of(name, **reading):
    labels = SAMPLES[name].labels_file
    return read_table(path_of(name), labels=labels and HERE / labels, **reading)


def true_classes(name, frame):
    truth = TRUTH[Path(name).name]
    keys = (frame[it].astype(str) for it in frame if set(frame[it].astype(str)) == set(truth))
    return np.array([truth[key] for key in next(keys, map(str, range(len(frame))))])


def accuracy(Y, classes):
    votes = classes[NearestNeighbors().fit(Y).kneighbors(return_distance=False)]
    return np.mean(pd.DataFrame(votes).mode(axis=1)[0] == classes)


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
def test_by_the_library_and_by_the_command(name, capsys):
    sample, least = SAMPLES[name], ACCURACY.get(Path(name).name)
    table = table_of(name, bad_images="skip")
    assert ((len(table), len(table.features)), table.label) == sample[:2]
    flags = [str(HERE / name), "--method", "mvu" if least else "pca"]
    flags += ["--labels", str(HERE / sample.labels_file)] if sample.labels_file else []
    if sample.switch:
        cli.main([*flags, "--method", "pca"])
        offer = next(it for it in capsys.readouterr().err.splitlines() if sample.switch in it)
        flags += offer.partition(": ")[2].split()
    status = cli.main(flags)
    out, err = capsys.readouterr()
    assert status == 0, err
    written = pd.read_csv(io.StringIO(out))
    assert written["dim1"].count() == len(written) == len(table)
    if least:
        found = accuracy(written[["dim1", "dim2"]].to_numpy(), true_classes(name, written))
        assert found >= least
    if not (table.source.image_shape or sample.labels_file):
        assert read_table(out.encode()).features == table.features


@pytest.mark.parametrize(
    "name", [name for name, it in SAMPLES.items() if it.label and Path(name).name in TRUTH]
)
def test_every_label_is_the_true_one(name):
    table = table_of(name)
    labels = table.frame[table.label]
    assert labels.isna().sum() == ("partial" in name)
    pairs = pd.crosstab(labels, true_classes(name, table.frame)) > 0
    assert (pairs.sum(axis=0) == 1).all() and (pairs.sum(axis=1) == 1).all()


def test_the_notes_name_what_is_lacking():
    assert '"U013"' in table_of("faults/partial_values.csv").doubts[0]
    assert "lines 22, 23" in table_of("faults/seq_gaps.csv").doubts[0]
    assert "broken.png" in refusal(HERE / "faults/one_bad_image.zip")[0]
    log = table_of("faults/sensor_log.csv")
    assert switches(log.notes) == [{"features": ["Time (s)", *log.features]}]


def test_values_are_those_that_other_readers_find():
    def values(name):
        table = table_of(name)
        return table.frame[table.features].to_numpy()

    def same(name, expected):
        np.testing.assert_allclose(values(name), np.asarray(expected, dtype=float))

    same(it := "faults/two_quotes.tsv", pd.read_table(HERE / it, quoting=3)[["w", "h", "d"]])
    same(it := "faults/wide.json", pd.read_json(HERE / it, convert_dates=False))
    same(it := "faults/trials.mat", loadmat(HERE / it)["X"].reshape(60, -1))
    same(it := "faults/nested_text.parquet", pd.read_parquet(HERE / it)[[*"abcd"]])
    same(it := "fields/featurecounts.txt", pd.read_table(HERE / it, comment="#").iloc[:, 6:].T)
    same(it := "fields/series_matrix.txt", pd.read_table(HERE / it, comment="!", index_col=0).T)
    flagged = pd.read_table(HERE / "fields/eurostat.tsv", index_col=0, dtype=str)
    same("fields/eurostat.tsv", flagged.map(lambda cell: cell.split()[0]))
    long = pd.read_csv(HERE / "fields/long.csv")
    same("fields/long.csv", long.pivot(index="Country", columns="Indicator", values="Value"))
    assert table_of("faults/range_index.parquet").frame["id"].tolist() == [*range(1001, 1151)]
    assert table_of("faults/blank_label.mat").frame["species"].isna().sum() == 1


def test_images_keep_their_folders_sides_and_shades():
    assert "license_plates" in as_dataset(HERE / "faults/licence_folder.zip").labels
    assert set(as_dataset(HERE / "faults/utf8_names.zip").labels) == {"Vögel", "猫"}
    for name, expected in (
        ("exif_turned", lambda image: np.rot90(image, -1)),
        ("sixteen_bit", lambda image: np.asarray(image) / 257),
    ):
        data = as_dataset(path := HERE / f"faults/{name}.zip")
        with zipfile.ZipFile(path) as archive:
            first = expected(Image.open(archive.open(str(data.names[0]))))
        np.testing.assert_allclose(data.X[0].reshape(data.image_shape), first, atol=1e-3)
