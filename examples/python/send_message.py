"""Sends a text to a radio: send_message.py ADDRESS TEXT"""

import json
import sys

from centre import request

address, text = sys.argv[1:]
print(json.dumps(request("POST", "/messages", {"to": address, "text": text})))
