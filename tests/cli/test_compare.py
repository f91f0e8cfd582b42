import io
import shlex

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist
from sklearn.decomposition import PCA
from sklearn.manifold import trustworthiness

from mvu_app import command
from mvu_engine import UnifiedKernelPCA
from tests.study.test_report import Report, awkward_table

ROWS = awkward_table()
X = ROWS.select_dtypes("number").to_numpy()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Compare on a table with two more columns, u and v, and give the scores and the notes."""
    monkeypatch.chdir(tmp_path)
    ROWS.assign(u=X[:, 0], v=X[:, 1]).to_csv("in.csv", index=False)

    def run_(options, status=0):
        found = command.main(["compare", "in.csv", "--scaling", "none", *shlex.split(options)])
        out, notes = capsys.readouterr()
        assert found == status, notes
        return pd.read_csv(io.StringIO(out), index_col="method") if out else None, notes

    return run_


def test_scores_go_to_standard_output_and_coordinates_to_a_table(run):
    scores, notes = run("--methods pca,isomap --own u,v -o out.csv")
    Y = PCA(2).fit_transform(X)
    expected = [trustworthiness(X, it, n_neighbors=10) for it in (Y, X[:, :2])]
    assert scores["trustworthiness"][["PCA", "Your embedding"]].tolist() == pytest.approx(expected)
    assert "[2/2] Isomap" in notes and "Neighbours:" in notes
    written = pd.read_csv("out.csv")
    np.testing.assert_allclose(pdist(written[["pca dim1", "pca dim2"]]), pdist(Y))
    assert written["name"][2] == "'=1+1 no. 2" and "isomap dim2" in written


def test_the_scores_are_in_the_chosen_metric_and_pca_says_why_it_cannot(run):
    scores, notes = run("--methods pca,mds --exclude u,v --metric manhattan -o out.csv -q")
    Y = pd.read_csv("out.csv")[["mds dim1", "mds dim2"]]
    expected = trustworthiness(X, Y, n_neighbors=10, metric="manhattan")
    assert scores["trustworthiness"]["MDS"] == pytest.approx(expected, abs=1e-3)
    assert "PCA needs coordinates" in notes and "[1/2]" not in notes


def test_a_crash_stops_no_other_method_and_the_report_says_so(run, monkeypatch, tmp_path):
    fit = UnifiedKernelPCA.fit
    monkeypatch.setattr(
        UnifiedKernelPCA,
        "fit",
        lambda model, *data: 1 / 0 if model.method == "isomap" else fit(model, *data),
    )
    scores, notes = run("--methods isomap,pca --stability -o report.html")
    assert scores["continuity"].notna().to_dict() == {"Isomap": False, "PCA": True}
    assert "Isomap: Failed" in notes
    words = Report((tmp_path / "report.html").read_text("utf-8")).words()
    for said in ("ZeroDivisionError", "Stability", "mvu compare in.csv --scaling none", "numpy"):
        assert said in words


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--methods pca,nope", "no method 'nope'"),
        ("--methods are -o out.html", "Every method failed"),
        ("--own u", "two different columns"),
        ("-o in.csv", "never overwritten"),
        ("-o out.pdf", ".html"),
        ("-k 0", "at least 1"),
    ],
)
def test_bad_input_writes_nothing(run, tmp_path, options, cause):
    scores, notes = run(options, status=2)
    assert scores is None and cause in notes
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]
