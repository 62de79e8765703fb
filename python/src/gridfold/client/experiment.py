"""An experiment on the server: waiting for it, and its results."""

import time
from contextlib import closing
from dataclasses import dataclass, field
from typing import cast

import pandas as pd

from gridfold.client.connection import Connection, address
from gridfold.client.leaderboard import leaderboard_frame
from gridfold.client.model import Model
from gridfold.client.progress import ProgressBar
from gridfold.client.views import Candidate, ExperimentView, Status, VerdictView
from gridfold.errors import ExperimentError, GridfoldError

LONG_WAIT_SECONDS = 10.0
_NO_WORKER = "No worker is running, so the experiment waits. Start `gridfold worker`."


@dataclass(frozen=True)
class Verdict:
    """Which model wins and whether the gap is real, with what speaks against it."""

    summary: str
    warnings: list[str]
    details: VerdictView = field(repr=False)

    def __str__(self) -> str:
        return "\n".join([self.summary, *(f"Warning: {it}" for it in self.warnings)])


class Experiment:
    """`details` is the server's last answer, which `refresh` and `wait` renew."""

    def __init__(self, connection: Connection, details: object) -> None:
        self._connection = connection
        self.details = cast(ExperimentView, details)

    def __repr__(self) -> str:
        return f"<Experiment {self.id} {self.details['name']!r}: {self.status}>"

    @property
    def id(self) -> str:
        return self.details["id"]

    @property
    def status(self) -> Status:
        return self.details["status"]

    @property
    def verdict(self) -> Verdict:
        view = self.details["verdict"]
        if view is None:
            raise self._lacks("verdict")
        messages = [warning["message"] for warning in view["warnings"]]
        return Verdict(view["summary"], messages, view)

    @property
    def best_model(self) -> Model:
        """The one model to use."""
        if self.details["bestModelId"] is None:
            raise self._lacks("model")
        return Model(self._connection, self.details["bestModelId"])

    @property
    def winners(self) -> dict[str, Model]:
        """The best model of each entry in the config, by the entry's name."""
        return {
            winner["model"]: Model(self._connection, winner["modelId"])
            for winner in self.details["winners"]
        }

    def leaderboard(self) -> pd.DataFrame:
        """A row for each candidate, best first, with parameters as `param_NAME`."""
        items = list(self._connection.items(self._path("/leaderboard")))
        return leaderboard_frame(cast(list[Candidate], items), self.details["metric"])

    def refresh(self) -> "Experiment":
        self.details = cast(ExperimentView, self._connection.get(self._path()))
        return self

    def cancel(self) -> "Experiment":
        """Stops it. The results so far stay."""
        answer = self._connection.post(self._path("/cancel"))
        self.details = cast(ExperimentView, answer)
        return self

    def wait(self, *, progress: bool = True) -> "Experiment":
        """Waits for the end, and raises `ExperimentError` unless it completed.

        An interrupt ends only the waiting.
        """
        started = time.monotonic()
        with closing(ProgressBar("Training", progress, stays=True)) as bar:
            while True:
                bar.update(self.details["progress"]["fraction"], self._progress_text())
                bar.warn_once(self.details["warnings"])
                if self.status not in ("queued", "running"):
                    break
                if time.monotonic() - started >= LONG_WAIT_SECONDS:
                    started = time.monotonic()
                    if not self._connection.workers():
                        bar.warn_once([_NO_WORKER])
                # A request that waits is answered the moment that the experiment ends.
                answer = self._connection.get(self._path(), {"wait": 1})
                self.details = cast(ExperimentView, answer)
        if self.status != "completed":
            reason = self.details["error"] or f"The experiment was {self.status}."
            raise ExperimentError(reason, self.id)
        return self

    def _path(self, rest: str = "") -> str:
        return address("experiments", self.id, rest)

    def _lacks(self, what: str) -> GridfoldError:
        return GridfoldError(f"{self.id} has no {what}: its status is {self.status}.")

    def _progress_text(self) -> str:
        if self.status == "queued":
            return "queued"
        tasks, best = self.details["tasks"], self.details["best"]
        parts = [f"{tasks['completed'] + tasks['failed']} of {tasks['total']} tasks"]
        if tasks["failed"]:
            parts.append(f"{tasks['failed']} failed")
        if best:
            parts.append(f"best {self.details['metric']} {best['mean']:.4g}")
        if seconds := self.details["progress"]["secondsLeft"]:
            parts.append(f"about {max(seconds, 1):.0f} s left")
        return ", ".join(parts)
