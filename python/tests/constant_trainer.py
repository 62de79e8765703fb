"""A trainer that starts at once, and predicts the parameter `value` for every row."""

import json
import struct
import sys
import time
from pathlib import Path


def answer(request):
    if request.get("describe"):
        return {"protocol": 1, "library": "constant 1", "problems": ["regression"]}
    if "fit" in request:
        params = request["fit"]["params"]
        time.sleep(params.get("sleep", 0))
        if params.get("value") == "bad":
            return {"error": "the value is bad"}
        value = params.get("value") or 0
    else:
        value = json.loads(Path(request["load"]).read_text())
    if "save" in request:
        Path(request["save"]).write_text(json.dumps(value))
    if predict := request.get("predict"):
        Path(predict["output"]).write_bytes(struct.pack("<d", value) * predict["rows"])
    return {}


for line in sys.stdin:
    request = json.loads(line)
    print(request["tag"] + json.dumps(answer(request)), flush=True)
