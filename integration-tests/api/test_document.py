"""Holds the running centre to its OpenAPI document."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator
from websockets.sync.client import connect

from demo import PATIENCE, DemoTest

# Generated forwards and webhooks would send to any address, and streams never end.
NOT_GENERATED = r"^/api/v1/(forwards|webhooks|events|trace|position)($|/)"


class Schemas(DemoTest):
    """What schemathesis cannot reach: streams, the socket, and objects that radios make."""

    def setUp(self) -> None:
        url = f"{self.demo['url']}/api/openapi.json"
        self.document = json.load(self.open("GET", url))
        self.first, self.second = self.demo["radios"][:2]

    def check(self, value: object, name: str) -> None:
        """A field that the document lacks is a fault too."""
        components = json.loads(json.dumps(self.document["components"]))
        for schema in components["schemas"].values():
            for part in [schema, *schema.get("oneOf", [])]:
                if "allOf" in part or "properties" in part:
                    part["unevaluatedProperties"] = False
        # A part of a floor, which has more fields than this.
        for part in components["schemas"]["Speaker"]["oneOf"]:
            del part["unevaluatedProperties"]
        root = {"$ref": f"#/components/schemas/{name}", "components": components}
        Draft202012Validator(root).validate(value)

    def stream(self, route: str) -> Any:
        lines = self.open("GET", f"{self.demo['url']}/api/v1{route}")
        return (json.loads(it[5:]) for it in lines if it.startswith(b"data:"))

    def test_every_example_fits_its_schema(self) -> None:
        for name, schema in self.document["components"]["schemas"].items():
            for example in schema.get("examples", []):
                with self.subTest(name):
                    self.check(example, name)

    def test_events_and_the_socket_fit_their_schemas(self) -> None:
        events, trace = self.stream("/events"), self.stream("/trace")
        channel = self.first["channel"]
        other = next(
            it["channel"] for it in self.demo["radios"] if it["channel"] != channel
        )
        url = self.demo["url"].replace("http", "ws") + "/api/v1/position"
        token = {"Authorization": f"Bearer {self.demo['token']}"}
        with connect(url, additional_headers=token) as position:
            for on, state in [(True, "granted"), (False, "released")]:
                position.send(json.dumps({"type": "ptt", "channel": channel, "on": on}))
                notice: Any = {}
                while notice.get("state") != state:
                    position.send(bytes(4) + b"\0\x10\0\xf0" * 80)
                    if isinstance(received := position.recv(PATIENCE), str):
                        self.check(notice := json.loads(received), "PositionNotice")

        receiver = self.enterContext(socket.socket(type=socket.SOCK_DGRAM))
        receiver.bind(("127.0.0.1", 0))
        forward = {"channel": channel, "to": f"127.0.0.1:{receiver.getsockname()[1]}"}
        for route, body, name in [
            ("/forwards", forward, "Forward"),
            ("/patches", {"channels": [channel, other]}, "Patch"),
            ("/calls", {"to": [self.second["address"]]}, "Call"),
        ]:
            made = self.api("POST", route, body)
            self.check(made, name)
            self.check(self.api("GET", route), f"{name}Page")
            self.check(self.api("GET", "/state"), "Snapshot")
            self.api("DELETE", f"{route}/{made['id']}")
        self.radio("POST", self.first["address"], "message", {"text": "On scene"})
        self.radio("POST", self.first["address"], "emergency")

        unseen = {"recording.created", "floor.updated", "position.removed"}
        unseen |= {"forward.removed", "message.updated", "emergency.updated"}
        while unseen:
            self.check(event := next(events), "Event")
            unseen.discard(event["type"])
        self.check(self.api("GET", "/recordings"), "RecordingPage")
        self.check(self.api("GET", "/emergencies"), "EmergencyPage")
        self.check(next(trace), "TraceEntry")

    def test_a_command_with_a_key_is_carried_out_once(self) -> None:
        body = {"to": self.second["address"], "text": "Once"}
        first, again = (
            self.api("POST", "/messages", body, Idempotency_Key="k") for _ in "12"
        )
        self.assertEqual(first, again)
        texts = [it["text"] for it in self.api("GET", "/messages")["items"]]
        self.assertEqual(texts.count("Once"), 1)


class Generated(DemoTest):
    def test_schemathesis_finds_nothing(self) -> None:
        command = [
            str(Path(sys.executable).with_name("schemathesis")),
            f"--config-file={Path(__file__).resolve().with_name('schemathesis.toml')}",
            "run",
            f"{self.demo['url']}/api/openapi.json",
            f"--url={self.demo['url']}",
            f"--exclude-path-regex={NOT_GENERATED}",
        ]
        access = {"R6DC_TOKEN": self.demo["token"]}
        subprocess.run(
            command, env=os.environ | access, cwd=self.folder, check=True, timeout=600
        )
