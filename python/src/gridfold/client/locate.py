"""Finds the server as the `gridfold` command does."""

import json
import os
import re
import time
from pathlib import Path

import httpx

from gridfold.errors import InputError, UnreachableError

HOW_TO_START = (
    "Start a server with `gridfold up` (in a checkout, `npm start`), "
    'or name one, as in url="http://127.0.0.1:4100".'
)

# A process that claimed the folder this long ago and serves nothing is not a stack.
_STARTUP_SECONDS = 60


def base_url(url: str) -> str:
    try:
        parsed = httpx.URL(url)
        is_valid = parsed.scheme in ("http", "https") and bool(parsed.host)
    except (httpx.InvalidURL, TypeError):
        is_valid = False
    if not is_valid:
        raise InputError("url must be an address such as http://127.0.0.1:4100")
    return re.sub(r"(/api/v1)?/*$", "", url, count=1)


def find_local_stack() -> str:
    """The address of the data folder's stack. One that is starting is waited for."""
    folder = Path(os.environ.get("GRIDFOLD_DATA_DIR") or Path.home() / ".gridfold")
    while True:
        try:
            claim = json.loads((folder / "stack.json").read_bytes())
            pid, since = int(claim["pid"]), float(claim["since"]) / 1000
        except (OSError, ValueError, KeyError, TypeError):
            break
        if not _is_alive(pid):
            break
        if "url" in claim:
            return base_url(claim["url"])
        if time.time() - since > _STARTUP_SECONDS:
            break
        time.sleep(0.1)
    raise UnreachableError(f"No Gridfold is running on {folder}. {HOW_TO_START}")


def _is_alive(pid: int) -> bool:
    # On Windows, signal 0 is no harmless probe. A stale address then fails to connect.
    if os.name != "posix":
        return True
    try:
        os.kill(pid, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
