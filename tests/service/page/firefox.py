"""Works the page in a stock Firefox, which Playwright cannot drive, through its Marionette port."""

import json
import socket
import subprocess
from contextlib import contextmanager

from tests.servers import PATIENCE, eventually, free_port, installed, listens

PREFERENCES = {
    "network.proxy.type": 0,
    "network.dns.forceResolve": "127.0.0.1",  # so that it cannot call home
    "fission.autostart": False,
    "dom.ipc.processPrelaunch.enabled": False,
    "ui.prefersReducedMotion": 1,
}
FIND = """const [selector, text] = arguments;
    const found = [...document.querySelectorAll(selector)].find(
        (node) => node.checkVisibility() && node.textContent === text);
    return found?.control ?? found ?? null;"""
OPTION = "return [...arguments[0].options].find(({text}) => text === arguments[1])"


class Firefox:
    """The actions of tests/planner.py, with real clicks and keys."""

    def __init__(self, stream, folder):
        self._stream, self._folder = stream, folder
        self._receive()  # its greeting
        self._send("NewSession")

    def _receive(self):
        length = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(length)))

    def _send(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%b" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert not error, error
        return result.get("value")

    def run(self, script, *arguments):
        return self._send("ExecuteScript", script=script, args=arguments)

    def _find(self, selector, text):
        return eventually(lambda: self.run(FIND, selector, text), text)

    def _act(self, command, element, **parameters):
        (reference,) = element.values()
        self._send(command, id=reference, **parameters)

    def visit(self, address):
        self._send("Navigate", url=address)

    def back(self):
        self._send("Back")

    def reload(self):
        self._send("Refresh")

    def sees(self, text):
        eventually(lambda: text in self.run("return document.body.innerText"), text)

    def press(self, name):
        self._act("ElementClick", self._find("button, a, summary", name))

    go = unfold = press

    def fill(self, label, text):
        field = self._find("label", label)
        self._act("ElementClear", field)
        self._act("ElementSendKeys", field, text=text)

    def choose(self, label, option):
        self._act("ElementClick", self.run(OPTION, self._find("label", label), option))

    def upload(self, label, text):
        path = self._folder / f"{label}.csv"
        path.write_text(text)
        self._act("ElementSendKeys", self._find("label", label), text=str(path))


@contextmanager
def running_firefox(folder):
    port = free_port()
    preferences = PREFERENCES | {"marionette.port": port}
    lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in preferences.items())
    (folder / "user.js").write_text("".join(lines))
    command = [installed("firefox-esr"), "--headless", "--marionette", "--profile", folder]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            eventually(lambda: listens(port), "Firefox")
            with (
                socket.create_connection(("127.0.0.1", port), PATIENCE) as connection,
                connection.makefile("rwb") as stream,
            ):
                yield Firefox(stream, folder)
        finally:
            process.terminate()
