"""What a page's link may hold. A page passes over a misspelt name, but a course must not."""

_SHARED = "tab data n noise seed sampling metric drawing"
_VIEWER = "color find thumbnails faults animate"
_TABS_AND_PARAMETERS = {
    "mvu": (
        "unfolding graph embedding spectrum",
        "k isometry solver stiffness repair pairs tension dims iterate printed explain edits "
        + _VIEWER,
    ),
    "kernels": (
        "kernel all alignment paths graph roweis",
        "k method printed t alpha gamma show slack r1 r2",
    ),
    "compare": (
        "side columns verdict scores shepard sweep",
        "methods k panel stability own_x own_y truth images picture space log "
        f"method setting values ks measure {_VIEWER}",
    ),
    "supervised": (
        "all one side",
        "k isometry held split classes alpha method printed apart side bandwidth",
    ),
    "out-of-sample": (
        "held validation new monitor",
        "k held split bandwidth gamma eta printed printed_bandwidth printed_gamma map "
        "fault rate dims surface row onset",
    ),
    "variants": (
        "actions relaxed conformal landmark covariance elastic",
        "k printed walk stride window frame cut above landmarks refine draw sweep "
        "dims first second boundary elasticity",
    ),
    "sdp": (
        "descent kkt barrier spectrahedron duality transduction completion low_rank",
        "function kappa x1 x2 steps turn b along step angle t jump shape azimuth elevation "
        "points iterate form hidden kernels c splits printed minus missing rank draw pairs weight",
    ),
}

TABS = {page: tabs.split() for page, (tabs, _) in _TABS_AND_PARAMETERS.items()}
PARAMETERS = {
    page: [*_SHARED.split(), *own.split()] for page, (_, own) in _TABS_AND_PARAMETERS.items()
}
