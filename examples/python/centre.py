"""A small client of the centre. It reads R6DC_URL and R6DC_TOKEN.

For a standby pair, R6DC_PEER_URL names the other node.
"""

import json
import os
import time
import uuid
from collections import deque
from collections.abc import Iterator
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

NODES = deque(filter(None, [os.environ["R6DC_URL"], os.environ.get("R6DC_PEER_URL")]))
AUTHORIZATION = {"Authorization": f"Bearer {os.environ['R6DC_TOKEN']}"}


class Refused(Exception):
    """The centre's own words for why it did not do something."""


def api() -> str:
    """At the node that last answered. Each failure turns to the other."""
    return NODES[0].rstrip("/") + "/api/v1"


def request(method: str, route: str, body: object = None) -> Any:
    """Tries four times. The key keeps a command from being carried out twice."""
    headers = AUTHORIZATION | {"Idempotency-Key": str(uuid.uuid4())}
    data = None if body is None else json.dumps(body).encode()
    for pause in (0.2, 1, 2, None):
        prepared = Request(api() + route, data, headers, method=method)
        try:
            with urlopen(prepared, timeout=70) as answer:
                return json.loads(answer.read() or "null")
        except HTTPError as error:
            problem = json.load(error)
            if pause is None or not problem["retry"]:
                raise Refused(problem["detail"]) from None
        except (OSError, HTTPException):
            if pause is None:
                raise
        NODES.rotate()
        time.sleep(pause)


def events(after: int) -> Iterator[Any]:
    """The events after that number. A lost connection resumes where it stopped."""
    while True:
        prepared = Request(f"{api()}/events?after={after}", headers=AUTHORIZATION)
        try:
            # The centre sends a line every second, so silence means a dead link.
            with urlopen(prepared, timeout=5) as stream:
                for line in stream:
                    if line.startswith(b"data:") and line.endswith(b"\n"):
                        event = json.loads(line.removeprefix(b"data:"))
                        after = event["seq"]
                        yield event
        except HTTPError as error:
            if error.code < 500 and error.code != 429:
                raise Refused(json.load(error)["detail"]) from None
        except (OSError, HTTPException):
            pass
        NODES.rotate()
        time.sleep(1)
