import json
import os
import pickle
import socket
import subprocess
import sys
import threading
import time

import pytest

from gridfold import Client, GridfoldError, InputError, UnreachableError
from gridfold.client import connection, predict
from gridfold.frames import LONGEST_NAME


@pytest.fixture
def closed_url():
    """A port that is ours, and refuses connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


@pytest.fixture
def claim(tmp_path, monkeypatch):
    monkeypatch.setenv("GRIDFOLD_DATA_DIR", str(tmp_path))

    def write(pid=None, **addresses):
        content = {"pid": pid or os.getpid(), "since": time.time() * 1000, **addresses}
        (tmp_path / "draft").write_text(json.dumps(content))
        (tmp_path / "draft").replace(tmp_path / "stack.json")

    return write


def test_finds_the_local_stack_past_a_proxy(client, monkeypatch, closed_url):
    monkeypatch.setenv("http_proxy", closed_url)
    monkeypatch.setenv("no_proxy", "")
    assert client.url == os.environ["GRIDFOLD_URL"]
    assert Client(f"{client.url}/api/v1/").connection.get("/")["name"] == "Gridfold"


def test_says_how_to_start_a_server(claim, closed_url):
    with pytest.raises(UnreachableError, match=r"No Gridfold is running.*gridfold up"):
        Client().trainers()
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as ended:
        claim(ended.pid, url=closed_url)
    with pytest.raises(UnreachableError, match="No Gridfold is running"):
        Client().trainers()
    with pytest.raises(
        UnreachableError, match=f"reach Gridfold at {closed_url}.*gridfold up"
    ):
        Client(closed_url).trainers()
    with pytest.raises(InputError, match="must be an address"):
        Client("localhost:4100")


def test_waits_for_a_stack_that_starts_or_moves(client, claim, closed_url):
    url = os.environ["GRIDFOLD_URL"]
    patient, hasty = Client(), Client(outage_seconds=0)
    for meanwhile in ({}, {"url": closed_url}):
        claim(**meanwhile)
        threading.Timer(0.2, claim, kwargs={"url": url}).start()
        assert patient.connection.workers()
        assert hasty.connection.workers()
    claim(url=closed_url)
    with pytest.raises(UnreachableError):
        hasty.trainers()


def test_sends_the_token_but_never_pickles_or_quotes_it(client, monkeypatch):
    token = os.environ["GRIDFOLD_TOKEN"]
    monkeypatch.delenv("GRIDFOLD_TOKEN")
    given = Client(token=token)
    assert given.connection.workers()
    assert token.encode() not in pickle.dumps(given)
    with pytest.raises(GridfoldError, match="Set GRIDFOLD_TOKEN") as refused:
        pickle.loads(pickle.dumps(given)).trainers()
    assert refused.value.status == 401
    with pytest.raises(
        InputError, match=r"^The token may hold only printable ASCII characters\.$"
    ):
        Client(token="a\nb").trainers()


def test_errors_carry_what_the_server_said(client, linear):
    with pytest.raises(InputError, match='no column "prize"') as refused:
        client.run({**linear, "target": "prize"})
    # joblib pickles what a worker process raises.
    for error in (refused.value, pickle.loads(pickle.dumps(refused.value))):
        assert error.status == 400
        assert '"price"' in error.fields["target"]
    for id in ("mdl_0", "..", "a/b?c"):
        with pytest.raises(GridfoldError, match="model") as absent:
            _ = client.model(id).details
        assert absent.value.status == 404
        assert id in str(absent.value)


def test_limits_are_the_servers(client):
    limits = json.loads(os.environ["GRIDFOLD_LIMITS"])
    assert limits["bodyBytes"] == predict.BODY_BYTES
    assert limits["predictRows"] >= predict.BATCH_ROWS
    assert limits["predictCells"] >= predict.BATCH_ROWS * limits["classes"]
    assert limits["pageSize"] == connection.PAGE_SIZE
    assert limits["nameLength"] == LONGEST_NAME
