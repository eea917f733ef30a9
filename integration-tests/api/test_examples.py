"""Runs each example of docs/integration.md, and looks for its effect at a radio."""

import array
import json
import math
import os
import shutil
import signal
import statistics
import subprocess
import sys
import wave

from demo import PATIENCE, ROOT, DemoTest, until

LANGUAGES = ["curl", "python", "typescript"]
RATE = 8000
# Three notes, by their periods in samples. A vocoder keeps the pitch of a buzz.
PERIODS = [80, 50, 32]
WINDOW = 160


def periods_in(samples: "array.array[int]") -> list[int]:
    """For each window that is not silent, the one of PERIODS that fits it best."""
    found = []
    for start in range(max(PERIODS), len(samples) - WINDOW, WINDOW):
        window = samples[start : start + WINDOW]
        if max(window) > 500:
            fits = {
                period: math.dist(window, samples[start - period :][:WINDOW])
                for period in PERIODS
            }
            found.append(min(fits, key=fits.__getitem__))
    return found


def stop(process: "subprocess.Popen[str]") -> None:
    """Ends an example, with the rest of its pipeline."""
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGKILL)


class Examples(DemoTest):
    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        tsc = ROOT / "webui/node_modules/.bin/tsc"
        project = ROOT / "examples/typescript"
        subprocess.run([tsc, "-p", project, "--outDir", cls.folder], check=True)
        shutil.copy(project / "package.json", cls.folder)

    @property
    def address(self) -> str:
        return str(self.demo["radios"][0]["address"])

    def start(self, language: str, name: str, *words: str) -> "subprocess.Popen[str]":
        built = self.folder / "examples/typescript"
        command = {
            "curl": [f"{ROOT}/examples/curl/{name}.sh"],
            "python": [sys.executable, f"{ROOT}/examples/python/{name}.py"],
            "typescript": ["node", "--experimental-websocket", f"{built}/{name}.js"],
        }[language]
        access = {"R6DC_URL": self.demo["url"], "R6DC_TOKEN": self.demo["token"]}
        process = subprocess.Popen(
            [*command, *words],
            env=os.environ | access,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self.enterContext(process)
        self.addCleanup(stop, process)
        return process

    def output(self, language: str, name: str, *words: str) -> str:
        process = self.start(language, name, *words)
        printed, _ = process.communicate(timeout=PATIENCE)
        self.assertEqual(process.returncode, 0)
        return printed

    def test_follow_events(self) -> None:
        seq = self.api("GET", "/state")["seq"]
        sent = self.api("POST", "/messages", {"to": self.address, "text": "Süd\\n"})
        for language in LANGUAGES:
            with self.subTest(language):
                lines = self.start(language, "follow_events", str(seq)).stdout
                assert lines
                events = map(json.loads, lines)
                first = next(it for it in events if it["type"] == "message.updated")
                self.assertEqual(first["message"]["id"], sent["id"])
                self.assertEqual(first["message"]["text"], "Süd\\n")

    def test_send_message(self) -> None:
        def has_received(text: str) -> None:
            route = ("GET", self.address, "messages")
            until(lambda: json.dumps(text) in json.dumps(json.load(self.radio(*route))))

        for language in LANGUAGES:
            with self.subTest(language):
                text = f'{language} says "$HOME" \\ à 5'
                self.output(language, "send_message", self.address, text)
                has_received(text)

    def test_place_call(self) -> None:
        def has_ended(call: str) -> None:
            until(lambda: self.api("GET", f"/calls/{call}")["state"] == "ended")

        for language, radio in zip(LANGUAGES, self.demo["radios"][1:]):
            with self.subTest(language):
                call = json.loads(self.output(language, "place_call", radio["address"]))
                self.assertEqual(call["state"], "connected")
                self.assertEqual(call["to"], [radio["address"]])
                has_ended(call["id"])

    def test_speak(self) -> None:
        file = str(self.folder / "speech.wav")
        with wave.open(file, "wb") as wav:
            wav.setparams((1, 2, RATE, 0, "NONE", ""))
            for period in PERIODS:
                buzz = (at % period * 16000 // period - 8000 for at in range(RATE // 2))
                wav.writeframes(array.array("h", buzz))
        for language in ["python", "typescript"]:
            with self.subTest(language):
                self.radio("GET", self.address, "heard").read()
                self.output(language, "speak", self.demo["radios"][0]["channel"], file)
                self.assertEqual(self.listen(), PERIODS)

    def listen(self) -> list[int]:
        """The notes that the radio played for 0.3 s or more, up to the last one."""
        samples = array.array("h")

        def is_over() -> bool:
            with wave.open(self.radio("GET", self.address, "heard")) as wav:
                samples.frombytes(wav.readframes(wav.getnframes()))
            return periods_in(samples).count(PERIODS[-1]) >= 15

        until(is_over)
        heard = periods_in(samples)
        lasting = [period for period in PERIODS if heard.count(period) >= 15]
        places = {
            it: [at for at, fit in enumerate(heard) if fit == it] for it in lasting
        }
        return sorted(lasting, key=lambda period: statistics.median(places[period]))
