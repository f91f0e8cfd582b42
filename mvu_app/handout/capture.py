"""What a page drew, as HTML. It knows Streamlit's elements, and nothing of any one page."""

import base64
import hashlib
import html
import json
import re
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline

from mvu_engine.viewer.packing import json_text

_FRAME = re.compile(r"lesson_place|welcome_place|page_heading|tab_row_.*|experiment")
"""The keys of what a static page has its own form of, or lacks the controls for."""
_LEFT_OUT = ("popover", "form", "dialog")
_ALERTS = ("info", "warning", "error", "success")
_HEADINGS = ("title", "header", "subheader")
_MATHS = re.compile(r"\$\$?((?:\\.|[^$\\])+)\$\$?")
_BADGE = re.compile(r":(\w+)-(?:badge|background)\[([^\]]*)\]")


@dataclass
class Capture:
    """HTML, in which each chart and component is a place and its data, for handout.js.

    Attributes
    ----------
    pictures : the page's blocks that hold a figure or a table.
    messages, notes : the text above its first picture, and the rest.
    components : by name, the "js", "html" and "css" of those that it uses.
    warnings : the page's, in plain text, for the teacher to read.
    """

    pictures: str = ""
    messages: str = ""
    notes: str = ""
    components: dict[str, dict[str, str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def capture(main: Any) -> Capture:
    """Read the main block of an `AppTest`. Controls are left out, since nothing would answer."""
    seen = Capture()
    for node in main.children.values():
        drawn = _html(node, seen)
        if re.search(r'<div class="(chart|component|table)', drawn):
            seen.pictures += drawn
        elif seen.pictures:
            seen.notes += drawn
        else:
            seen.messages += drawn
    return seen


def _html(node: Any, seen: Capture) -> str:
    kind, proto = node.type, node.proto
    if hasattr(node, "children"):
        return _block(node, seen)
    if kind == "plotly_chart":
        figure = json.loads(proto.spec)
        figure["layout"].pop("template", None)  # Its colours are Streamlit's to fill in.
        chart = _with_data("chart", figure | {"config": json.loads(proto.config)})
        return f'<div class="sideways">{chart}</div>'
    if kind == "bidi_component":
        return _component(proto, seen)
    if kind in ("markdown", "caption", *_ALERTS):
        return f'<div class="{kind}">{_MARKDOWN.render(node.value)}</div>'
    if kind == "latex":
        latex = node.value.strip("$\n")
        return f'<div class="formula">{_mathml(latex, "block")}</div>'
    if kind in _HEADINGS:
        return f"<h2>{_MARKDOWN.renderInline(node.value)}</h2>"
    if kind == "metric":
        label, value = (_MARKDOWN.renderInline(it) for it in (node.label, node.value))
        return f'<div class="metric">{label}<b>{value}</b></div>'
    if kind in ("table", "dataframe"):
        return _table(node.value, is_markdown=kind == "table")
    return ""


def _block(node: Any, seen: Capture) -> str:
    key = getattr(node, "key", None) or ""
    if node.type in _LEFT_OUT or _FRAME.fullmatch(key):
        return ""
    if not (inner := "".join(_html(child, seen) for child in node.children.values())):
        return ""
    if node.type == "expander":
        return f"<details><summary>{_MARKDOWN.renderInline(node.label)}</summary>{inner}</details>"
    if node.type == "column":
        return f'<div class="column" style="flex-grow: {100 * node.weight:.0f}">{inner}</div>'
    flex = getattr(node.proto, "flex_container", None)
    is_row = flex is not None and flex.direction == flex.Direction.HORIZONTAL
    named = re.sub(r"\W", "-", key)
    return f'<div class="{"row" if is_row else "stack"} key-{named}">{inner}</div>'


def _component(proto: Any, seen: Capture) -> str:
    source = {"js": proto.js_content, "html": proto.html_content, "css": proto.css_content}
    name = hashlib.sha256(json.dumps(source).encode()).hexdigest()[:12]
    seen.components[name] = source
    if proto.WhichOneof("data") == "bytes":
        data = {"bytes": base64.b64encode(proto.bytes).decode()}
    else:
        data = {"json": json.loads(proto.json or "null")}
    return _with_data("component" if source["html"] else "unseen", {"name": name, **data})


def _with_data(kind: str, data: Any) -> str:
    return f'<div class="{kind}"><script type="application/json">{json_text(data)}</script></div>'


def _table(frame: pd.DataFrame, is_markdown: bool) -> str:
    def line(tag: str, cells: list[Any]) -> str:
        render = _MARKDOWN.renderInline if is_markdown else html.escape
        return "<tr>" + "".join(f"<{tag}>{render(str(it))}</{tag}>" for it in cells) + "</tr>"

    has_index = not isinstance(frame.index, pd.RangeIndex)
    head = line("th", [*[""] * has_index, *frame.columns])
    body = "".join(line("td", list(row)) for row in frame.itertuples(index=has_index))
    return f'<div class="table"><table>{head}{body}</table></div>'


def _mathml(latex: str, display: str = "inline") -> str:
    # The converter would run the lines of these two together.
    latex = latex.replace("{aligned}", "{split}").replace("{gathered}", "{matrix}")
    return convert(latex, display=display)


def _streamlit_markup(state: StateInline, silent: bool) -> bool:
    """Formulas and badges. In users' text their marks are escaped, so only ours get here."""
    if found := _MATHS.match(state.src, state.pos, state.posMax):
        drawn = _mathml(found[1])
    elif found := _BADGE.match(state.src, state.pos, state.posMax):
        drawn = f'<span class="badge {found[1]}">{_MARKDOWN.renderInline(found[2])}</span>'
    else:
        return False
    if not silent:
        state.push("html_inline", "", 0).content = drawn
    state.pos = found.end()
    return True


_MARKDOWN = MarkdownIt("zero").enable(
    ["emphasis", "backticks", "entity", "escape", "newline", "list", "table", "heading"]
)
_MARKDOWN.inline.ruler.before("escape", "streamlit", _streamlit_markup)
