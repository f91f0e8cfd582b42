"""A Streamlit session without a browser, for the load benchmark: the same messages, no drawing."""

from __future__ import annotations

import asyncio
import time

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Delta_pb2 import Delta
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect

_WHOLE_RUN = ForwardMsg.FINISHED_SUCCESSFULLY


class Session:
    """One visitor. Each action returns the seconds until the page has come in full."""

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

    async def slide(self, key: str, value: float) -> float:
        state = WidgetState(id=self._sliders[key])
        state.double_array_value.data.append(value)
        return await self.run(state)

    async def next_tab(self) -> float:
        self._tab = (self._tab + 1) % len(self._tabs)
        return await self.run(WidgetState(id=self._tab_row, string_value=self._tabs[self._tab]))

    async def run(self, change: WidgetState | None = None) -> float:
        """Run the page, and poll as it asks until a whole run shows no progress bar."""
        started = time.perf_counter()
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
                if message.script_finished == _WHOLE_RUN and "progress" not in elements:
                    break
        self._stop_polling()
        if not elements & {"plotly_chart", "bidi_component"}:
            self.errors.append("a page had no picture")
        if "status" not in elements:
            self.errors.append("a page had no result")
        return time.perf_counter() - started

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
