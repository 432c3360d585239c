"""What a tab has asked its server to run, read from the messages between them."""

import time

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

LONGEST_SILENCE = 15
"""In seconds. Streamlit never answers a request for a part of the page that has gone meanwhile."""


class Runs:
    """The page looks idle until the server has answered, and between the two runs that some edits take."""

    def __init__(self, page):
        self.asked = 0
        self._forget()
        page.on("websocket", self.listen)

    @property
    def unfinished(self):
        return self._running or time.monotonic() < self._answer_due

    def _forget(self, *_):
        self._running, self._answer_due = False, 0

    def listen(self, socket):
        self._forget()
        socket.on("framesent", self._sent)
        socket.on("framereceived", self._received)
        socket.on("close", self._forget)

    def _sent(self, frame):
        message = BackMsg.FromString(frame)
        if message.HasField("rerun_script") and not message.rerun_script.is_auto_rerun:
            self.asked += 1
            self._answer_due = time.monotonic() + LONGEST_SILENCE

    def _received(self, frame):
        message = ForwardMsg.FromString(frame)
        if message.HasField("new_session"):  # which starts every run
            self._running, self._answer_due = True, 0
        elif message.HasField("script_finished"):
            self._running = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
