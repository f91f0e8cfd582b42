"""Study files that a release wrote open whole in every later one. Never write these files anew."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mvu_engine import Study

FOLDER = Path(__file__).with_name("studies")


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.mvu")), ids=lambda path: path.stem)
def test_a_released_study_has_its_rows_and_places_new_ones(path):
    study = Study.open(path)
    study.write_rows(written := io.BytesIO())
    then = pd.read_csv(path.with_suffix(".csv"))
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(written.getvalue())), then, rtol=1e-12)

    # The saved preparation still turns the table into the saved points.
    again = study.data.source.apply(study.data.table).dataset
    again = again.X[np.isin(again.ids, study.data.ids)]
    assert abs(again - study.data.X).max() < 1e-9
    assert len(study.scores()) == len(study.results) and study.report() and study.methods_text()


def test_a_released_study_has_its_settings_groups_subset_and_view():
    study = Study.open(FOLDER / "format1-table.mvu")
    whole = study.parent
    runs = ["mvu:k=5", "tsne:perplexity=5", "None"]
    assert [str(result.run) for result in whole.results] == runs
    assert whole.results[0].status == "optimal" and whole.results[2].columns == ("länge", "b")
    assert (whole.data.n_rows, study.data.n_rows, study.reading) == (30, 20, {"separator": ";"})
    assert set(whole.frame()["group"].dropna()) == {"</script> few"}
    assert study.view["links"] == {"compare": {"color": "col:b"}}
