"""The viewer as part of a page that needs no server and no network."""

from collections.abc import Mapping, Sequence
from typing import Any

from mvu_engine.viewer.columns import Columns
from mvu_engine.viewer.faults import find_faults
from mvu_engine.viewer.packing import asset, json_text, script
from mvu_engine.viewer.panels import NewRows, Panel, pack_faults, pack_motion, pack_panel
from mvu_engine.viewer.view import View

POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
"""The Content-Security-Policy under which the viewer and the 3-D player run."""


def payload(
    columns: Columns,
    panels: Sequence[Panel],
    view: View | None = None,
    *,
    new_rows: NewRows | None = None,
    sweep: bool = False,
) -> dict[str, Any]:
    """All that the viewer shows, ready for JSON. Its `update` takes any of these parts again.

    With `sweep`, the panels can be played through in their order.
    """
    data, view = columns.data, view or View()
    keys = columns.sent(view, (it.color for it in panels))
    scored = {it.title: it.Y for it in panels if it.Y is not None and it.is_embedding}
    found = find_faults(data, list(scored.values())) if scored else []
    return {
        "table": columns.pack(keys),
        "panels": [pack_panel(panel) for panel in panels],
        "motion": pack_motion(data, panels),
        "found": columns.pack_found(view.search),
        "newRows": new_rows.pack(columns, keys) if new_rows else None,
        "faults": pack_faults(dict(zip(scored, found, strict=False))),
        "sweep": sweep,
        "view": view.pack(data.n_rows),
    }


def sources(kind: str = "panels") -> dict[str, Any]:
    """The "html", "css" and "js" of the linked "panels", or of the 3-D "scene"."""
    return {
        "html": asset(f"{kind}/{kind}.html"),
        "css": asset("shared/controls.css", f"{kind}/{kind}.css"),
        "js": script(f"{kind}/mount.js"),
    }


def embedded(content: Mapping[str, Any], kind: str = "panels", name: str = "viewer") -> str:
    """HTML that shows `content` in an element with the id `name`, with styles of its own.

    The page sets the height through the CSS variable ``--stage-height``.
    """
    parts = sources(kind)
    markup = json_text(f"<style>{parts['css']}</style>{parts['html']}")
    return (
        f'<div id="{name}"></div><noscript><p>The pictures need JavaScript.</p></noscript>\n'
        f'<script type="application/json" id="{name}-content">{json_text(content)}</script>\n'
        f'<script type="module">\n{parts["js"]}\n'
        f'const shadow = document.getElementById("{name}").attachShadow({{ mode: "open" }});\n'
        f"shadow.innerHTML = {markup};\n"
        f'const text = document.getElementById("{name}-content").textContent;\n'
        "mount({ data: JSON.parse(text), parentElement: shadow });\n</script>"
    )
