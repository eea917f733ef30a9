"""A demo on loopback, started from the program that R6DC_BIN names."""

import json
import os
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar
from urllib.request import Request, urlopen

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 60
T = TypeVar("T")

# No proxy may come between a test and its demo.
os.environ["no_proxy"] = os.environ["NO_PROXY"] = "*"


def until(found: Callable[[], T | None]) -> T:
    deadline = time.monotonic() + PATIENCE
    while not (result := found()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"{found} did not come true")
        time.sleep(0.05)
    return result


class DemoTest(unittest.TestCase):
    """The tests of one class share a demo."""

    folder: Path
    demo: dict[str, Any]

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        options = ["--silent", "--listen", "127.0.0.1:0", "--data-dir", str(cls.folder)]
        command = [os.environ["R6DC_BIN"], "demo", *options]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        cls.addClassCleanup(process.wait)
        cls.addClassCleanup(process.kill)
        until((cls.folder / "demo.json").exists)
        cls.demo = json.loads((cls.folder / "demo.json").read_text())

    def open(self, method: str, url: str, body: object = None, **headers: str) -> Any:
        data = None if body is None else json.dumps(body).encode()
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        headers["Authorization"] = f"Bearer {self.demo['token']}"
        request = Request(url, data, headers, method=method)
        return self.enterContext(urlopen(request, timeout=PATIENCE))

    def api(self, method: str, route: str, body: object = None, **headers: str) -> Any:
        answer = self.open(method, f"{self.demo['url']}/api/v1{route}", body, **headers)
        return json.loads(answer.read() or "null")

    def radio(self, method: str, address: str, route: str, body: object = None) -> Any:
        url = f"{self.demo['sim_url']}/radios/{address}/{route}"
        return self.open(method, url, body)
