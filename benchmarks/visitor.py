"""A user with no browser. It speaks Streamlit's protocol over a WebSocket, so that forty cost the machine little."""

import asyncio
import time
from contextlib import asynccontextmanager

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

PATIENCE = 90  # seconds


class Visitor:
    def __init__(self, socket, link):
        self.socket = socket
        self.page, _, self.query = link.removeprefix("/").partition("?")
        self.fields = {}  # the id of each text field and number field, by its label
        self.errors = []
        self.picture = b""

    async def send(self, label=None, value=None):
        """Open the link, or enter a value in the field with this label."""
        message = BackMsg()
        message.rerun_script.query_string, message.rerun_script.page_name = self.query, self.page
        if label:
            kind = "string_value" if isinstance(value, str) else "double_value"
            message.rerun_script.widget_states.widgets.add(id=self.fields[label], **{kind: value})
        await self.socket.send(message.SerializeToString())

    async def change(self, label=None, value=None):
        """Like `send`, and return the seconds until the whole page has come back with a new picture."""
        began, before = time.perf_counter(), self.picture
        await self.send(label, value)
        async with asyncio.timeout(PATIENCE):
            while not self._read(ForwardMsg.FromString(await self.socket.recv())):
                pass
        if self.picture == before:
            self.errors.append(f"no new picture for {label} = {value}")
        return time.perf_counter() - began

    def _read(self, message):
        """Take note of a message, and say whether it ends the answer."""
        element = message.delta.new_element
        kind = element.WhichOneof("type")
        if kind in ("text_input", "number_input"):
            self.fields[getattr(element, kind).label] = getattr(element, kind).id
        elif kind == "bidi_component" and element.bidi_component.bytes:
            self.picture = element.bidi_component.bytes
        elif kind == "exception" or (kind == "alert" and element.alert.format == Alert.ERROR):
            self.errors.append(str(element))
        return message.HasField("script_finished") and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN


@asynccontextmanager
async def visiting(server, link):
    address = f"{server.url.replace('http', 'ws', 1)}/_stcore/stream"
    options = {"max_size": None, "proxy": None, "ping_interval": None, "open_timeout": PATIENCE}
    async with connect(address, subprotocols=["streamlit"], **options) as socket:
        yield Visitor(socket, link)
