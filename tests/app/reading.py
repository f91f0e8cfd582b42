"""Reading back what a page shows."""

import base64
import json
import re

import numpy as np

from mvu_engine.viewer.packing import unpack, unpack_rows
from tests.app.conftest import figures


def film(app):
    """What the player was given, with its frames as an (f, n, 3) array."""
    shown = json.loads(app.get("bidi_component")[0].proto.json)
    frames = [unpack(frame) for frame in shown["frames"]]
    return shown | {"frames": np.reshape(frames, (len(frames), -1, 3)).astype(float)}


def viewer(app):
    """The parts that the viewer was sent, or {} if the page has none."""
    feeds = (element.proto.bytes for element in app.get("bidi_component"))
    parts = (json.loads(feed.partition(b"\n")[2]) for feed in feeds if feed)
    return {name: part for some in parts for name, part in some.items()}


def viewer_settings(app):
    """The viewer's own controls that a link can set, as the link writes them."""
    if not (parts := viewer(app)):
        return {}
    view = parts["view"]
    assert view["color"] in ("data", "distortion", *(it["key"] for it in parts["table"]["columns"]))
    assert not view["search"] or len(unpack_rows(parts["found"]["rows"]))
    switches = {name: f"{view[name]:d}" for name in ("thumbnails", "faults")}
    return {"color": view["color"], "find": view["search"], "animate": view["animate"], **switches}


def numbers(encoded):
    return np.frombuffer(base64.b64decode(encoded["bdata"]), encoded["dtype"])


def bars(app):
    return {trace["name"]: numbers(trace["y"]) for trace in figures(app)[0]["data"]}


def panels(app):
    """Each flat panel's points, by its title. The viewer's are centred, and scaled to ±1."""
    if parts := viewer(app):
        drawn = (it for it in parts["panels"] if "points" in it)
        return {it["title"]: unpack(it["points"]).reshape(-1, 2).astype(float) for it in drawn}
    figure = figures(app)[0]
    return {
        title["text"]: np.column_stack([numbers(trace["x"]), numbers(trace["y"])])
        for title, trace in zip(figure["layout"]["annotations"], figure["data"], strict=True)
    }


def words(app):
    """The page's messages and captions, without Markdown's escapes."""
    said = [*app.warning, *app.info, *app.error, *app.caption]
    return " ".join(element.value for element in said).replace("\\", "")


def panel(app, axis):
    """The points that the first figure draws on this x axis, such as "x3"."""
    trace = next(t for t in figures(app)[0]["data"] if t["xaxis"] == axis)
    return np.column_stack([numbers(trace["x"]), numbers(trace["y"])])


def readings(app):
    """The page's metrics as numbers."""
    return [float(metric.value.rstrip("%").replace(",", "")) for metric in app.metric]


def titled_numbers(app, word):
    """The number after `word` in each panel's title that has one."""
    titles = [a["text"] for f in figures(app) for a in f["layout"].get("annotations", [])]
    return [float(number) for number in re.findall(rf"{word} [^\d\n]*([\d.]+)", "\n".join(titles))]
