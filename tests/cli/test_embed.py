import io
import os
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import procrustes
from sklearn.decomposition import PCA

from mvu_engine import METHODS, MVU, cli, load_dataset
from mvu_engine.tables import writer
from tests.tables.test_public_files import FILES


@pytest.fixture
def source(tmp_path):
    """A helix of 24 rows, with two classes and a repeated action."""
    t = np.linspace(0, 5, 24)
    frame = pd.DataFrame({"x": np.cos(t), "y": np.sin(t), "z": t / 3})
    frame = frame.assign(kind=np.where(t < 2.5, "low", "high"), action="on")
    frame.to_csv(tmp_path / "in.csv", index=False)
    return tmp_path / "in.csv"


@pytest.fixture
def embed(capsys):
    def run(*arguments, status=0):
        found = cli.main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        assert found == status, err
        return (pd.read_csv(io.StringIO(out)) if out else None), err

    return run


def test_default_is_the_librarys_mvu(source, embed):
    out, err = embed(source)
    given = pd.read_csv(source)
    pd.testing.assert_frame_equal(out[given.columns], given)
    np.testing.assert_allclose(
        out[["dim1", "dim2"]], MVU().fit_transform(given[["x", "y", "z"]]), atol=1e-5
    )
    assert "Status optimal" in err and "short circuit" not in err


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_every_method(method, source, embed):
    if METHODS[method].missing:
        pytest.skip(METHODS[method].missing)
    out, _ = embed(source, "--method", method)
    assert np.isfinite(out[["dim1", "dim2"]]).all(axis=None) and out["dim1"].std() > 0


@pytest.mark.parametrize("name", FILES)
def test_public_files_need_no_reading_flags(name, shared, embed):
    (n_rows, n_columns), *_, n_complete, _ = FILES[name]
    out, _ = embed(shared / "tables" / name, "--method", "pca")
    assert (out.shape, out["dim1"].count()) == ((n_rows, n_columns + 2), n_complete)


def test_flags_reach_the_reader_and_the_estimator(tmp_path, embed):
    X = np.random.default_rng(0).integers(1000, 9000, (12, 3)) / 1000
    rows = "".join(":".join(f"{v:.3f}" for v in row).replace(".", ",") + "\n" for row in X)
    (tmp_path / "in.txt").write_text(rows + "-9:1:1\n")
    flags = "--separator : --decimal comma --header-line none --missing-value=-9 --columns 1:3"
    flags += " --exclude 2 --scaling none --method pca --components 1"
    out, _ = embed(tmp_path / "in.txt", *flags.split())
    np.testing.assert_allclose(abs(out["dim1"][:12]), abs(PCA(1).fit_transform(X[:, ::2])[:, 0]))
    assert np.isnan(out["dim1"][12]) and "dim2" not in out


def test_progress_and_an_unproven_status_are_shown(source, embed, monkeypatch):
    monkeypatch.setattr(cli.embed, "PROGRESS_SECONDS", 0)
    _, err = embed(source, "--set", "max_iter=2", "-k", 3, "--isometry", "at_most")
    assert "Iteration 1" in err and "iteration_limit" in err
    assert "Iteration" not in embed(source, "--quiet")[1]


@pytest.mark.parametrize("method", ["mvu", "isomap"])
def test_short_circuits_are_warned_of(method, tmp_path, embed):
    X = load_dataset("spiral", 150).X
    outer = X[-1]
    inner = X[np.linalg.norm(X[:-40] - outer, axis=1).argmin()]
    np.savetxt(tmp_path / "in.txt", np.vstack([X, (inner + outer) / 2]))
    assert "--method relaxed" in embed(tmp_path / "in.txt", "-k", 3, "--method", method)[1]


def test_a_run_as_text_sets_the_method(source, embed):
    spelt = embed(source, "--method", "isomap:k=3:n_components=1")[0]
    flagged = embed(source, "--method", "isomap", "-k", 3, "--components", 1)[0]
    pd.testing.assert_frame_equal(spelt, flagged)


def test_groups_are_written_and_a_label_among_the_features_is_warned_of(tmp_path, embed):
    kinds = np.arange(90) % 2
    X = np.random.default_rng(0).normal(size=(90, 3)) + 12 * kinds[:, None]
    pd.DataFrame(X, columns=[*"xyz"]).assign(site=kinds).to_csv(tmp_path / "in.csv", index=False)
    flags = "--method pca --groups --label site --columns x:site"
    out, err = embed(tmp_path / "in.csv", *flags.split())
    assert out.groupby("group")["site"].nunique().tolist() == [1, 1]
    assert "also among the features" in err


def test_each_printed_switch_can_be_typed(tmp_path, embed):
    rng = np.random.default_rng(0)
    X = rng.poisson(rng.lognormal(1, 1, 40) * rng.lognormal(0, 0.7, (30, 1)))
    pd.DataFrame(X).add_prefix("gene").to_csv(path := tmp_path / "in.csv", index=False)
    out, err = embed(path, "--method", "pca", "--pca", 5)
    expected = np.log1p(X / X.sum(axis=1, keepdims=True) * np.median(X.sum(axis=1)))
    np.testing.assert_allclose(abs(out["dim1"]), abs(PCA(1).fit_transform(expected)[:, 0]))
    offers = [line.split(": ")[-1] for line in err.splitlines() if line.startswith("  ")]
    assert "--transform none" in offers
    for offer in offers:
        assert not embed(path, "--method", "pca", *shlex.split(offer))[0].equals(out)


def test_a_tiny_table_needs_no_flag(tmp_path, embed):
    (tmp_path / "in.csv").write_text("x,y\n0,0\n3,0\n0,4\n3,5\n")
    out, _ = embed(tmp_path / "in.csv")
    assert procrustes(out[["x", "y"]], out[["dim1", "dim2"]])[2] < 1e-4


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--method nope", "invalid choice"),
        ("--columns x,yy", 'Did you mean "y"'),
        ("--columns action", "holds text"),
        ("--label nope", "no column"),
        ("--neighbors 0", "n_neighbors"),
        ("--components 0", "n_components"),
        ("--components 100000000000", "Lower n_components"),
        ("--isometry rigid", "isometry"),
        ("--set tol", "NAME=VALUE"),
        ("--set tol=small", "tol"),
        ("--set speed=9", "no parameter speed"),
        ("--method fisher --label z", "needs classes"),
        ("--header-line 0", "line number"),
        ("-o no/such/out.csv", "does not exist"),
        ("-o out.parquet", ".xlsx"),
    ],
)
def test_bad_input_gets_one_message(flags, cause, source, embed):
    out, err = embed(source, *flags.split(), status=2)
    assert out is None and cause in err.splitlines()[-1] and err.count("mvu embed:") == 1


def test_a_failed_run_still_prints_its_notes(source, embed):
    _, err = embed(source, "--set", "tol=small", status=2)
    assert err.startswith("Read 24 rows") and "Embedding 3 features" in err


def test_the_input_is_never_overwritten(source, embed):
    before = source.read_bytes()
    os.link(source, source.with_name("twin.csv"))
    for output in (source, source.with_name("twin.csv")):
        assert "never overwritten" in embed(source, "-o", output, status=2)[1]
    assert source.read_bytes() == before


def test_an_interrupted_write_leaves_the_old_output(source, embed, monkeypatch):
    output = source.with_name("out.xlsx")
    embed(source, "--method", "pca", "-o", output)
    assert pd.read_excel(output, engine="openpyxl").shape == (24, 7)
    before = output.read_bytes()

    def interrupted(file, *_):
        file.write(b"half")
        raise KeyboardInterrupt

    monkeypatch.setattr(writer, "write_table", interrupted)
    assert embed(source, "--method", "pca", "-o", output, status=130) == (None, "")
    assert output.read_bytes() == before
    assert sorted(source.parent.iterdir()) == [source, output]


@pytest.mark.slow
def test_standard_input_and_a_closed_pipe(source):
    command = [sys.executable, "-m", "mvu_app.command", "embed", "-", "--method", "pca"]
    read_end, write_end = os.pipe()
    os.close(read_end)
    run = subprocess.run(
        command, input=source.read_bytes(), stdout=write_end, stderr=subprocess.PIPE
    )
    os.close(write_end)
    assert (run.returncode, run.stderr) == (141, b"")
