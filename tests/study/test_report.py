"""The HTML report, read back without a browser."""

import json
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

from mvu_engine import Study, compare, load_dataset, read_table
from mvu_engine.datasets import Dataset
from mvu_engine.explain import html_report
from mvu_engine.tables import prepare
from mvu_engine.viewer.packing import unpack

AWKWARD = ["</script>", "<b>x</b>", "=1+1", "<!--", "{{ 7 * 7 }}", ":red[a] **b**"]


def awkward_table():
    """Two groups of 18 rows, with markup in names, labels and column titles."""
    X = np.random.default_rng(0).normal(size=(36, 3)).round(3)
    X[:18, 0] += 9
    frame = pd.DataFrame(X, columns=[f"{AWKWARD[0]} size", f"{AWKWARD[1]} depth", "=1+1"])
    frame.insert(0, "name", [f"{AWKWARD[row % 6]} no. {row}" for row in range(36)])
    return frame.assign(label=np.repeat(AWKWARD[:2], 18), island=AWKWARD[2:5] * 12)


class Report(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(page)
        self.rows = json.loads(next(text for tag, text in self.texts if tag == "script"))

    def handle_starttag(self, tag, attributes):
        assert not {"src", "href"} & dict(attributes).keys()
        self.tags.append(tag)

    def handle_data(self, text):
        if text.strip():
            self.texts.append((self.tags[-1], text))

    def words(self):
        return " ".join(text for tag, text in self.texts if tag not in ("script", "style"))


def test_users_text_stays_text_and_the_panels_are_the_embeddings():
    frame = awkward_table()
    table = read_table(frame.to_csv(index=False).encode())
    table.name = "<b>x</b></title>.csv"
    prepared = prepare(table, label="label", names="name")
    results = list(compare(prepared.dataset, ["pca", "are"]))
    report = Report(html_report(prepared, results, script="print('</pre><b>x</b>')"))
    assert report.tags.count("script") == 2 and ("b", "x") not in report.texts
    assert report.rows["table"]["names"] == frame["name"].tolist()
    assert [column["name"] for column in report.rows["table"]["columns"][:-1]] == list(frame)
    for said in ("contains your rows", "</script> size", "</pre><b>x</b>", "needs the action"):
        assert said in report.words()
    panel, refused = report.rows["panels"]
    assert "needs the action" in refused["message"]
    drawn = pdist(unpack(panel["points"]).reshape(-1, 2))
    fitted = pdist(results[0].embedding)
    np.testing.assert_allclose(drawn / drawn.max(), fitted / fitted.max(), atol=1e-5)


@pytest.mark.parametrize("form", ["truth", "sparse", "precomputed", "three rows"])
def test_every_kind_of_data_has_a_report(form):
    curve = load_dataset("s_curve", 30)
    data = {
        "truth": curve,
        "sparse": Dataset("", "", sparse.csr_array(curve.X), metric="cosine"),
        "precomputed": Dataset("", "", squareform(pdist(curve.X)), metric="precomputed"),
        "three rows": Dataset("", "", curve.X[:3]),
    }[form]
    report = Report(html_report(data, compare(data, ["mds"])))
    assert report.rows["panels"][-1]["title"] == "MDS"
    said = "the distances among 30" if form == "precomputed" else data.metric.capitalize()
    assert said in report.words()


def test_a_report_takes_a_data_frame_and_opens_in_the_colour_asked_for():
    frame = awkward_table()
    report = Report(html_report(frame, compare(frame, ["pca"]), color="island"))
    assert report.rows["view"]["color"] == "col:island"
    assert "We embedded 36 rows" in report.words()


def test_a_notebook_gets_one_frame_that_holds_the_viewer():
    class Frame(HTMLParser):
        def handle_starttag(self, tag, attributes):
            found.append((tag, dict(attributes)))

    study, found = Study(awkward_table()), []
    assert "no results" in study._repr_html_()
    study.add("pca")
    Frame().feed(study._repr_html_())
    ((tag, attributes),) = found
    assert tag == "iframe" and attributes["sandbox"] == "allow-scripts"
    assert Report(attributes["srcdoc"]).rows["panels"][0]["title"] == "PCA"
