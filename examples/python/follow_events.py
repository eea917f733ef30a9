"""Prints each event after SEQ, or from now: follow_events.py [SEQ]"""

import json
import sys

from centre import events, request

after = int(sys.argv[1]) if len(sys.argv) > 1 else request("GET", "/state")["seq"]
for event in events(after):
    print(json.dumps(event), flush=True)
