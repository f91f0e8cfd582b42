"""Each sample file of the reader's tests, uploaded, with at most one button pressed."""

import numpy as np
import pytest
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest

from mvu_engine.tables import as_dataset
from mvu_engine.validation import dense
from tests.app.conftest import run_until_settled as settled
from tests.app.upload.test_upload import page
from tests.tables.test_samples import HERE, SAMPLES, path_of

SWITCHED = {
    "Skip it": {"bad_images": "skip"},
    "Standardise each row": {"transform": "rows"},
    "Read it as missing": {"missing_values": ["9"], "missing": "impute"},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
def test_an_upload_gives_what_the_library_gives(name):
    sample, path = SAMPLES[name], path_of(name)
    app = AppTest.from_function(page, default_timeout=120)
    app._bidi_component_manager = BidiComponentManager()  # Or it searches every package.
    app.run().file_uploader[0].set_value((path.name, path.read_bytes(), "text/csv"))
    settled(app)
    options = dict(SWITCHED.get(sample.switch, {}))
    if sample.labels_file or sample.switch:
        app.button(key="upload_preview").click().run()
    if sample.labels_file:
        labels = options["labels"] = HERE / sample.labels_file
        app.file_uploader[1].set_value((labels.name, labels.read_bytes(), "text/csv"))
    elif sample.switch:
        next(it for it in app.button if sample.switch in it.label).click()
    found, expected = settled(settled(app)).session_state["found"], as_dataset(path, **options)
    assert (found.n_rows, len(found.table.features)) == sample.shape
    assert found.table.label == sample.label
    np.testing.assert_allclose(dense(found.X), dense(expected.X), atol=1e-9)
    np.testing.assert_array_equal(found.labels, expected.labels)
