import numpy as np
from scipy.spatial import procrustes

from mvu_app.features.variants.elastic_tasks import trace_path
from mvu_app.fits.tasks import derive
from mvu_app.jobs.progress import Progress
from mvu_engine import ElasticMVU, Run, load_dataset
from mvu_engine.graph.shared import Searches
from mvu_engine.tables import as_dataset
from tests.app.conftest import figures


def marked(figure, name):
    return next(trace["x"][0] for trace in figure["data"] if trace.get("name") == name)


def test_every_frame_is_an_iterate_of_the_fit():
    X, seen = load_dataset("digits", 150).X, []
    model = ElasticMVU(2, 6).fit(X, callback=seen.append)
    task = trace_path, as_dataset(X), Run("elastic", k=6), Searches(), True, (X,)
    path = derive(Progress(), *task)
    assert path.stages[path.chosen].elasticity == model.elasticity_
    assert procrustes(model.path_[0].embedding, path.frames[0].points)[2] < 1e-9
    for frame in path.frames[1:]:
        assert procrustes(seen[frame.iteration].spectrum(2).embedding, frame.points)[2] < 1e-9
    assert path.frames[-1].n_torn == np.count_nonzero(model.path_[-1].torn) > 0


def test_the_dial_starts_at_the_automatic_choice_and_can_leave_it(open_page, settle):
    app = open_page("variants", tab="elastic", data="digits", n=200)
    path, trade = figures(app)
    automatic = marked(trade, "Automatic choice")
    assert app.slider(key="elasticity").value == marked(trade, "Shown") == automatic > 0.5
    assert len(path["frames"]) > 20
    assert any("not convex" in words.value for words in app.markdown)
    app.slider(key="elasticity").set_value(0.0)
    path, trade = figures(settle(app))
    assert (marked(trade, "Shown"), marked(trade, "Automatic choice")) == (0, automatic)
    assert "MVU" in path["layout"]["title"]["text"]
