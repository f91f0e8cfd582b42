"""One visitor moves the k slider: ``python -m benchmarks.session``.

In Chromium, on a roll of 1,000 points, it times each move from the release of the mouse button
until the final picture is painted, for this code and for the release. Exits 1 if the median is over
1 s. `Session`, a visitor without a browser, also serves ``benchmarks.load``.
"""

from __future__ import annotations

import argparse
import asyncio
import statistics
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Delta_pb2 import Delta
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect

from benchmarks.release import COMMIT, release_folder
from benchmarks.server import ROOT, TIMEOUT, chromium, running_server

_WHOLE_RUN = ForwardMsg.FINISHED_SUCCESSFULLY
# Resolves to the seconds from the next release of the mouse until the player has painted the last
# iterate on a graph with another number of edges, and until no proof is under way either.
_TIME_THE_MOVE = r"""() => {
  const status = () => document.querySelector('.st-key-status')?.textContent ?? '';
  const edges = () => status().match(/[\d,]+ edges/)?.[0];
  const player = () => [...document.querySelectorAll('.st-key-player *')]
    .map((element) => element.shadowRoot?.querySelector('.player')?.player).find(Boolean);
  const frames = () => String(player()?.frames.at(-1).slice(0, 30));
  const before = { edges: edges(), frames: frames() };
  const until = (test) => new Promise(function check(done) {
    requestAnimationFrame(() => (test() ? done(performance.now()) : check(done)));
  });
  window.move = new Promise((done) => addEventListener('pointerup', async ({ timeStamp }) => {
    const isLast = () => /Iteration (\d+) of \1$/.test(player()?.part('count').textContent);
    const isNew = () => edges() && edges() !== before.edges && frames() !== before.frames;
    await until(() => isNew() && isLast());
    const painted = await until(() => true);
    const proven = await until(() => !status().includes('Not yet'));
    done([painted, proven].map((time) => (time - timeStamp) / 1000));
  }, { once: true, capture: true }));
}"""


class Wait(NamedTuple):
    """Seconds until the result is there, and until its proof has ended too."""

    picture: float
    proof: float


class Session:
    """One visitor. It sends a browser's messages, polls included, and draws nothing."""

    def __init__(self, connection: ClientConnection) -> None:
        self.errors: list[str] = []
        self._connection = connection
        self._state = BackMsg().rerun_script
        self._sliders: dict[str, str] = {}
        self._tab_row = ""
        self._tabs: list[str] = []
        self._tab = 0
        self._elements: set[str] = set()
        self._poll: asyncio.Task[None] | None = None

    @classmethod
    async def connect(cls, port: int) -> Session:
        address = f"ws://127.0.0.1:{port}/_stcore/stream"
        return cls(
            await connect(address, max_size=None, open_timeout=None, ping_interval=None, proxy=None)
        )

    async def close(self) -> None:
        await self._connection.close()

    async def slide(self, key: str, value: float) -> Wait:
        state = WidgetState(id=self._sliders[key])
        state.double_array_value.data.append(value)
        return await self.run(state)

    async def next_tab(self) -> Wait:
        self._tab = (self._tab + 1) % len(self._tabs)
        return await self.run(WidgetState(id=self._tab_row, string_value=self._tabs[self._tab]))

    async def run(self, change: WidgetState | None = None) -> Wait:
        """Run the page, and poll as it asks until a whole run shows no progress bar."""
        started, picture = time.perf_counter(), None
        if change:
            del self._state.widget_states.widgets[:]
            self._state.widget_states.widgets.append(change)
        await self._send()
        while True:
            message = ForwardMsg.FromString(await self._connection.recv(decode=False))
            kind = message.WhichOneof("type")
            if kind == "navigation":
                self._state.page_script_hash = message.navigation.page_script_hash
            elif kind == "page_info_changed":
                self._state.query_string = message.page_info_changed.query_string
            elif kind == "auto_rerun":
                self._stop_polling()
                self._poll = asyncio.create_task(self._keep_polling(message))
            elif kind == "delta":
                self._read(message.delta)
            elif kind == "script_finished":
                elements, self._elements = self._elements, set()
                if message.script_finished != _WHOLE_RUN:
                    continue
                if picture is None and "status" in elements:
                    picture = time.perf_counter() - started
                if "progress" not in elements:
                    break
        self._stop_polling()
        if not elements & {"plotly_chart", "bidi_component"}:
            self.errors.append("a page had no picture")
        if "status" not in elements:
            self.errors.append("a page had no result")
        proof = time.perf_counter() - started
        return Wait(picture or proof, proof)

    def _stop_polling(self) -> None:
        if self._poll:
            self._poll.cancel()

    async def _send(self, fragment_id: str = "") -> None:
        message = BackMsg(rerun_script=self._state)
        message.rerun_script.fragment_id = fragment_id
        message.rerun_script.is_auto_rerun = bool(fragment_id)
        await self._connection.send(message.SerializeToString())

    async def _keep_polling(self, request: ForwardMsg) -> None:
        while True:
            await asyncio.sleep(request.auto_rerun.interval)
            await self._send(request.auto_rerun.fragment_id)

    def _read(self, delta: Delta) -> None:
        element, block = delta.new_element, delta.add_block
        kind = element.WhichOneof("type")
        self._elements.add(kind or block.id.rpartition("-")[2])  # A container goes by its key.
        if block.HasField("tab_container"):
            self._tab_row, self._tabs = block.tab_container.id, []
        elif block.HasField("tab"):
            self._tabs.append(block.tab.label)
        elif kind == "slider":
            self._sliders[element.slider.id.rpartition("-")[2]] = element.slider.id
        elif kind == "exception":
            self.errors.append("a page raised an exception")
        elif kind == "alert" and (
            element.alert.format == Alert.ERROR or "queue is full" in element.alert.body
        ):
            self.errors.append(element.alert.body)


def move_the_slider(folder: Path, n_points: int, ks: Sequence[int]) -> list[Wait]:
    """Drag k to each value in turn, on a new server for the code in `folder`."""
    waits = []
    with running_server(folder) as server, chromium() as browser:
        page = browser.new_page()
        page.set_default_timeout(1000 * TIMEOUT)
        page.goto(f"http://127.0.0.1:{server.port}/?data=swiss_roll&n={n_points}")
        page.locator(".st-key-status").get_by_text("optim").wait_for()
        slider = page.locator(".st-key-k")
        for k in ks:
            page.wait_for_timeout(2_000)
            page.evaluate(_TIME_THE_MOVE)
            thumb = slider.get_by_role("slider")
            box = slider.get_by_test_id("stSliderThumbValue").locator("..").bounding_box()
            assert box is not None
            x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
            page.mouse.move(x, y)
            page.mouse.down()
            while (now := int(thumb.input_value())) != k:
                x += 2 if now < k else -2
                page.mouse.move(x, y)
            page.mouse.up()
            waits.append(Wait(*page.evaluate("window.move")))
    return waits


def report(what: str, seconds: Sequence[float]) -> float:
    """Print the median and the worst, and return the median."""
    median = statistics.median(seconds)
    print(
        f"{what}: median {median:.2f} s, worst {max(seconds):.2f} s, of {len(seconds)}", flush=True
    )
    return median


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=1_000)
    parser.add_argument("--ks", type=int, nargs="+", default=[7, 8, 5, 9, 10], help="not 6")
    parser.add_argument("--no-release", action="store_true", help="time this code alone")
    options = parser.parse_args(argv)
    waits = move_the_slider(ROOT, options.points, options.ks)
    picture = report("From slider to final picture", [wait.picture for wait in waits])
    report("From slider to the end of the proof", [wait.proof for wait in waits])
    if not options.no_release:
        waits = move_the_slider(release_folder(), options.points, options.ks)
        released = report(f"Commit {COMMIT}, to final picture", [wait.picture for wait in waits])
        print(f"The final picture comes {released / picture:.1f} times sooner")
    print(f"{'met' if picture <= 1 else 'MISSED'}: the final picture within 1 s")
    return 0 if picture <= 1 else 1


if __name__ == "__main__":
    sys.exit(main())
