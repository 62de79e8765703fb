import _thread
import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gridfold import ExperimentError, GridfoldError, GridfoldWarning, InputError
from gridfold.client import connection


def constant(**keys):
    return {"type": "custom", "trainer": "constant", **keys}


def test_runs_a_config_and_reads_every_page(client, linear, monkeypatch, capsys):
    monkeypatch.setattr(connection, "PAGE_SIZE", 2)
    penalties = np.logspace(-2, 1, 4)
    models = [
        {"name": "ridge", "type": "linear", "grid": {"regParam": penalties}},
        {"type": "tree", "grid": {"maxDepth": range(1, 2)}},
    ]
    experiment = client.run({**linear, "name": "pages", "models": models})
    assert "Training 100%" in capsys.readouterr().err

    board = experiment.leaderboard()
    assert board["rank"].tolist() == [1, 2, 3, 4, 5]
    assert board.model.tolist() == ["ridge"] * 4 + ["tree"]
    assert board.param_regParam.tolist() == [*penalties, pd.NA]
    assert board.param_maxDepth.dtype == "Int64"
    np.testing.assert_allclose(board.filter(like="fold_").mean(axis=1), board["mean"])
    assert (board.mean_mae < board["mean"]).all()
    assert "ridge" in experiment.verdict.summary
    assert str(experiment.verdict).startswith(experiment.verdict.summary)
    assert experiment.winners["ridge"].id == experiment.best_model.id
    assert client.experiment("pages").id == client.experiment(experiment.id).id


def test_a_config_file_is_read_as_the_command_reads_it(
    client, houses, tmp_path, capsys
):
    houses.rename(columns={"price": "no"}).to_csv(tmp_path / "rows.csv", index=False)
    # YAML 1.1 would make this target false, and this penalty text.
    (tmp_path / "config.yaml").write_text(
        "name: file\ndataset:\n  files: [rows.*]\n  skipLines: 0\ntarget: no\n"
        "models: [{type: linear, params: {regParam: 1e-3}}]\n"
    )
    experiment = client.run(tmp_path / "config.yaml", progress=False)
    assert experiment.best_model.details["params"]["regParam"] == 0.001
    assert capsys.readouterr().err == ""


def test_refuses_what_is_no_config(client, linear):
    for config, message in [
        ({**linear, "seed": np.nan}, "cannot be sent as JSON"),
        ({**linear, "features": {"area"}}, "a set is not"),
        ({"name": "a"}, "has no dataset"),
        ("absent.yaml", "Cannot read absent.yaml"),
        ([], "not list"),
    ]:
        with pytest.raises(InputError, match=message):
            client.run(config)


def test_lists_trainers_and_their_candidates(client, linear, houses):
    grid = {"value": [120, None, "bad"], "layers": [[4, 2]]}
    experiment = client.run({**linear, "models": [constant(grid=grid)]})
    board = experiment.leaderboard()
    assert board.param_value.tolist() == [120, None, "bad"]
    assert board.param_layers.tolist() == [[4, 2]] * 3
    assert board.status.tolist() == ["completed", "completed", "failed"]
    assert "the value is bad" in board.error[2]
    assert board["rank"].tolist() == [1, 2, pd.NA]
    assert set(experiment.best_model.predict(houses).prediction) == {120}
    [trainer] = client.trainers().to_dict("records")
    assert (trainer["name"], trainer["status"]) == ("constant", "ready")
    assert trainer["library"] == "constant 1"


def test_a_failed_experiment_raises_and_keeps_its_results(client, linear):
    with pytest.raises(ExperimentError, match="the value is bad") as failed:
        client.run({**linear, "models": [constant(params={"value": "bad"})]})
    experiment = client.experiment(failed.value.experiment_id)
    assert experiment.leaderboard().status.tolist() == ["failed"]
    with pytest.raises(GridfoldError, match="has no model: its status is failed"):
        _ = experiment.best_model


def test_an_interrupt_cancels_a_run(client, linear):
    def interrupt_once_submitted():
        while not list(client.connection.items("/experiments", {"name": "slow"})):
            time.sleep(0.1)
        _thread.interrupt_main()

    slow = {**linear, "name": "slow", "models": [constant(params={"sleep": 600})]}
    with pytest.raises(KeyboardInterrupt):
        threading.Thread(target=interrupt_once_submitted, daemon=True).start()
        client.run(slow)
    with pytest.raises(ExperimentError, match="cancelled"):
        client.experiment("slow").wait()


@pytest.mark.filterwarnings("error::gridfold.GridfoldWarning")
def test_warns_when_the_only_worker_with_a_trainer_leaves(client, linear, tmp_path):
    tests = Path(__file__).parents[1]
    trainer = {
        "name": "spare",
        "command": [sys.executable, "-S", str(tests / "constant_trainer.py")],
    }
    (tmp_path / "trainers.json").write_text(json.dumps({"trainers": [trainer]}))
    config = {**linear, "models": [constant(trainer="spare", params={"sleep": 600})]}
    with pytest.raises(InputError, match='No running worker has the trainer "spare"'):
        client.run(config)

    command = [
        "node",
        tests.parents[1] / "apps/cli/bin/gridfold.js",
        "worker",
        "--concurrency=1",
    ]
    env = {**os.environ, "GRIDFOLD_TRAINERS": str(tmp_path / "trainers.json")}
    with subprocess.Popen(command, env=env) as worker:
        try:
            while (
                client.trainers().query("name == 'spare' and status == 'ready'").empty
            ):
                assert worker.poll() is None
                time.sleep(0.1)
            experiment = client.submit(config)
        finally:
            worker.terminate()
    assert experiment.details["warnings"] == []
    with pytest.raises(
        GridfoldWarning, match='no running worker has the trainer "spare"'
    ):
        experiment.wait()
    # Only `run` cancels when it is broken off.
    assert experiment.refresh().status in ("queued", "running")
    assert experiment.cancel().status == "cancelled"
