"""Calls a radio, waits until it answers, and hangs up: place_call.py ADDRESS"""

import json
import sys

from centre import events, request

# Taken before the command, so that none of the call's events can be missed.
seq = request("GET", "/state")["seq"]
call = request("POST", "/calls", {"to": [sys.argv[1]]})
for event in events(seq):
    if event["type"] == "resync":
        call = request("GET", f"/calls/{call['id']}")
    elif event["type"] == "call.updated" and event["call"]["id"] == call["id"]:
        call = event["call"]
    if call["state"] == "ended":
        sys.exit(call["cause"]["text"])
    if call["state"] == "connected":
        break
print(json.dumps(call))
request("DELETE", f"/calls/{call['id']}")
