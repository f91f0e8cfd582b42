"""Released links still open their tab and set every control that they name.

Links may be added here, and never taken away.
"""

from urllib.parse import parse_qsl

import pytest

from mvu_app.shell.lessons import LESSONS
from tests.app.reading import viewer_settings
from tests.app.widgets import controls, options

SMALL = "data=s_curve&n=30&noise=0.1&seed=2&sampling=random"
LINKS = [
    "mvu?tab=unfolding&k=5&stiffness=100&repair=1&tension=1&color=row&dims=3",
    "mvu?tab=graph&pairs=1&solver=interior_point",
    "mvu?tab=embedding&color=column2",
    "mvu?tab=graph&metric=manhattan",
    "mvu?tab=embedding&printed=1",
    "mvu?tab=embedding&explain=1",
    "mvu?tab=embedding&find=x > 0",
    "mvu?tab=spectrum&isometry=at_most",
    "kernels?tab=kernel&method=diffusion&k=5&t=16&alpha=0.5",
    "kernels?tab=all&show=embeddings&gamma=10",
    "kernels?tab=alignment",
    "kernels?tab=kernel&method=isomap&printed=1",
    "kernels?tab=paths&k=5&slack=50",
    "kernels?tab=graph&k=5",
    "kernels?tab=roweis&r1=0.2&r2=0.7",
    "compare?tab=side&methods=pca,isomap&k=5&color=distortion&truth=0",
    "compare?tab=side&data=digits&methods=pca&thumbnails=1",
    "compare?tab=scores&methods=pca",
    "compare?tab=side&methods=pca&color=col:x&find=true1>5",
    "compare?tab=columns&methods=pca,mds&picture=mds",
    "compare?tab=verdict&methods=pca&stability=1",
    "compare?tab=shepard&methods=pca&log=1&space=data",
    "compare?tab=sweep&method=isomap&ks=4,5&measure=continuity",
    "compare?tab=side&methods=pca,isomap:k=4,isomap:k=8&panel=3",
    "compare?tab=sweep&method=diffusion&setting=t&values=1,4",
    "supervised?tab=all&data=iris&k=5&isometry=at_most&held=30&split=1&alpha=1",
    "supervised?tab=one&data=iris&method=colored",
    "supervised?tab=one&data=iris&method=within_class&printed=1&apart=10",
    "supervised?tab=side&side=2&bandwidth=2",
    "out-of-sample?tab=held&k=5&held=30&split=1&bandwidth=2&eta=0.0001&gamma=2",
    "out-of-sample?tab=validation&held=30",
    "out-of-sample?tab=new&map=kernel_mapping&gamma=2",
    "out-of-sample?tab=held&printed=1&printed_bandwidth=2&printed_gamma=1",
    "out-of-sample?tab=monitor&fault=drift&rate=5&dims=3&k=7&surface=linear&row=120",
    "variants?tab=covariance&data=wine&first=1,3&second=2,4&k=5&dims=3",
    "variants?tab=actions&walk=right 3, up 2, left 3&stride=10&window=2&frame=1",
    "variants?tab=relaxed&k=5&cut=deviation&above=2",
    "variants?tab=conformal&k=5",
    "variants?tab=elastic&k=5&elasticity=0.4",
    "variants?tab=landmark&landmarks=8&refine=1&draw=3&sweep=0",
    "sdp?tab=descent&function=valley&kappa=10&x1=1&x2=-1&steps=5",
    "sdp?tab=kkt&turn=30&b=1&along=1&step=1",
    "sdp?tab=barrier&angle=30&t=10&jump=1",
    "sdp?tab=spectrahedron&shape=cube&azimuth=30&elevation=10&t=10",
    "sdp?tab=duality&points=4&iterate=1",
    "sdp?tab=transduction&data=iris&form=sdp&hidden=30&kernels=classic&c=10&splits=1",
    "sdp?tab=completion&missing=30&rank=2&draw=1",
    "sdp?tab=low_rank&data=iris&pairs=10&weight=1&draw=1",
]
FIRST_TABS = {
    "mvu": "unfolding",
    "kernels": "kernel",
    "compare": "side",
    "supervised": "all",
    "out-of-sample": "held",
    "variants": "actions",
    "sdp": "descent",
}
CHOICES = {
    "mvu": {
        "isometry": "soft equal at_most",
        "solver": "auto interior_point low_rank scs",
        "color": "position column1 row none",
        "sampling": "even random",
        "metric": "euclidean cosine correlation manhattan jaccard",
    },
    "kernels": {
        "method": "pca mds rbf isomap lle lle_shifted laplacian spectral_clustering diffusion",
        "show": "kernels embeddings",
    },
    "compare": {
        "color": "data distortion",
        "space": "truth data",
        "measure": "trustworthiness continuity neighbor_recall local_length_error disparity",
    },
    "supervised": {"method": "within_class classwise fisher colored", "side": "1 2 3 label"},
    "out-of-sample": {"map": "eigenfunctions kernel_mapping"},
    "variants": {"cut": "auto biharmonic deviation"},
    "sdp": {
        "function": "valley bowl",
        "shape": "elliptope cylinder cube",
        "kernels": "auto classic",
        "form": "qcqp sdp",
    },
}


def as_text(value):
    if isinstance(value, list):
        return ",".join(value)
    return value if isinstance(value, str) else f"{value:g}"


@pytest.mark.parametrize("link", LINKS)
def test_a_link_sets_its_controls(open_page, link):
    page, query = link.split("?")
    own = dict(parse_qsl(query))
    app = open_page(page, **dict(parse_qsl(SMALL)) | own)
    found = controls(app)
    # An unknown tab would fall back to the first.
    is_first = app.session_state["tab"] == app.tabs[0].label
    assert is_first == (own.pop("tab") == FIRST_TABS[page])
    shown = viewer_settings(app) | {
        name: as_text(found[name].value) for name in own if name in found
    }
    assert {name: shown[name] for name in own} == own
    for name, released in CHOICES[page].items():
        if name in found and not (name == "solver" and "isometry" in own):
            assert set(released.split()) <= set(options(found[name])), name


def test_released_lessons_keep_their_names():
    assert {"pca", "loses", "scree", "short-circuit", "lock", "noise", "trefoil"} <= set(LESSONS)
