"""Speaks a WAV onto a talkgroup: speak.py CHANNEL FILE. Needs `websockets`."""

import json
import struct
import sys
import time
import wave

from centre import AUTHORIZATION, api
from websockets.sync.client import ClientConnection, connect

FRAME_BYTES = 320
FRAME_SECONDS = 0.02


def wait_for(socket: ClientConnection, state: str, seconds: float) -> bool:
    """Reads for that long at most. Exits if the press fails or is cut off."""
    deadline = time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        try:
            received = socket.recv(left)
        except TimeoutError:
            break
        if isinstance(received, bytes):
            continue
        notice = json.loads(received)
        if notice["type"] == "error" or "reason" in notice:
            sys.exit(notice.get("detail") or notice["reason"])
        if notice["type"] == "floor" and notice["state"] == state:
            return True
    return False


channel, file = sys.argv[1:]
with wave.open(file) as wav:
    if (wav.getframerate(), wav.getsampwidth(), wav.getnchannels()) != (8000, 2, 1):
        sys.exit("the WAV must be 8 kHz, 16-bit and mono")
    speech = wav.readframes(wav.getnframes())

url = api().replace("http", "ws", 1) + "/position"
with connect(url, additional_headers=AUTHORIZATION) as socket:
    socket.send(json.dumps({"type": "ptt", "channel": channel, "on": True}))
    if not wait_for(socket, "granted", 30):
        sys.exit("the floor was not granted")
    start = time.monotonic()
    for count, at in enumerate(range(0, len(speech), FRAME_BYTES), 1):
        frame = speech[at : at + FRAME_BYTES].ljust(FRAME_BYTES, b"\0")
        socket.send(struct.pack("<I", count) + frame)
        wait_for(socket, "released", start + count * FRAME_SECONDS - time.monotonic())
    socket.send(json.dumps({"type": "ptt", "channel": channel, "on": False}))
    # The last words are still on their way until then.
    if not wait_for(socket, "released", 30):
        sys.exit("the floor was not released")
