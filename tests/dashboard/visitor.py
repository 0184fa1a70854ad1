"""A visitor without a browser: it speaks Streamlit's protocol, so only the server's time counts."""

import time
from contextlib import ExitStack
from urllib.parse import urlsplit

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

__all__ = ["Visitor"]


class Visitor:
    """One session on one page of a server on this machine."""

    def __init__(self, url: str, page: str, query: str = "") -> None:
        address = urlsplit(url)
        assert address.hostname == "127.0.0.1"
        self._stack = ExitStack()
        self._socket = self._stack.enter_context(
            connect(f"ws://{address.netloc}/_stcore/stream", max_size=None, proxy=None)
        )
        self._page, self._query = page, query
        self._widgets: dict[str, tuple[str, str]] = {}
        self._page_hash = ""
        self.errors = 0
        self.n_bytes = 0
        self.texts: list[str] = []
        self.figures: list[str] = []

    def close(self) -> None:
        self._stack.close()

    def rerun(self, key: str | None = None, value: float | str | None = None) -> float:
        """Set the slider or menu with this key, if any; gives the seconds until the run ends."""
        message = BackMsg()
        message.rerun_script.page_name = self._page
        message.rerun_script.page_script_hash = self._page_hash
        message.rerun_script.query_string = self._query
        if key is not None:
            identity, message.rerun_script.fragment_id = self._widgets[key]
            state = message.rerun_script.widget_states.widgets.add(id=identity)
            if isinstance(value, str):
                state.string_value = value
            else:
                state.double_array_value.data.append(value)
        began, self.n_bytes = time.perf_counter(), 0
        self._socket.send(message.SerializeToString())
        while not self._receive():
            pass
        return time.perf_counter() - began

    def _receive(self) -> bool:
        data = self._socket.recv(timeout=300)
        assert isinstance(data, bytes)
        self.n_bytes += len(data)
        message = ForwardMsg.FromString(data)
        element = message.delta.new_element
        kind = element.WhichOneof("type")
        if kind in ("slider", "selectbox"):
            identity = getattr(element, kind).id
            self._widgets[identity.split("-", 2)[2]] = identity, message.delta.fragment_id
        if kind == "markdown":
            self.texts.append(element.markdown.body)
        if kind == "plotly_chart":
            self.figures.append(element.plotly_chart.id.split("-", 2)[-1])
        failed = kind == "alert" and element.alert.format == element.alert.ERROR
        self.errors += kind == "exception" or failed
        if message.HasField("navigation"):
            self._page_hash = message.navigation.page_script_hash
        if message.HasField("page_info_changed"):
            self._query = message.page_info_changed.query_string
        return message.WhichOneof("type") == "script_finished"
