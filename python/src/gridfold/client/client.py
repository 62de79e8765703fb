"""The entry point for notebooks."""

import os
import re
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import cast

import pandas as pd

from gridfold.client.config_file import ConfigFile
from gridfold.client.connection import Connection, address
from gridfold.client.encode import to_json
from gridfold.client.experiment import Experiment
from gridfold.client.model import Model
from gridfold.client.upload import Dataset, FilePath, upload_files, upload_frame
from gridfold.client.views import ExperimentView
from gridfold.errors import GridfoldError, GridfoldWarning, InputError, warn

Config = Mapping[str, object] | FilePath
Data = pd.DataFrame | Dataset | FilePath

_TRAINER_COLUMNS = ["name", "status", "version", "library", "error", "worker", "host"]


class Client:
    """A Gridfold server: the one at `url`, or else the stack that runs on this machine.

    `token` defaults to GRIDFOLD_TOKEN, and is never pickled. Once the server has
    answered, an outage of up to `outage_seconds` is waited out.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        token: str | None = None,
        outage_seconds: float = 60,
    ) -> None:
        self.connection = Connection(url, token, outage_seconds)

    @property
    def url(self) -> str:
        """The server's address, which is also the dashboard's."""
        return self.connection.url

    def upload(
        self,
        data: pd.DataFrame | FilePath | Sequence[FilePath],
        *,
        progress: bool = True,
        **options: object,
    ) -> Dataset:
        """Makes a dataset from a DataFrame, without its index, or from files.

        `options` are `name`, `stations` and the import's options, such as `keepValues`.
        """
        return self._upload(data, options, progress, Path())

    def run(
        self, config: Config, data: Data | None = None, *, progress: bool = True
    ) -> Experiment:
        """Runs a config to its end. An interrupt cancels the experiment.

        `config` is a dict, or the path of a YAML or JSON file. `data` takes the place
        of its `dataset`.
        """
        with self._submitted(*self._prepare(config, data, progress)) as experiment:
            return experiment.wait(progress=progress)

    def submit(
        self, config: Config, data: Data | None = None, *, progress: bool = True
    ) -> Experiment:
        """As `run`, but returns once the experiment is queued."""
        with self._submitted(*self._prepare(config, data, progress)) as experiment:
            return experiment

    def experiment(self, reference: str) -> Experiment:
        """By id, or else the latest of that name."""
        if not re.fullmatch(r"exp_[\da-f]+", reference):
            named = self.connection.items(
                "/experiments", {"name": reference, "limit": 1}
            )
            latest = cast(ExperimentView | None, next(named, None))
            if latest is None:
                raise GridfoldError(f"No experiment is called {reference!r}.")
            reference = latest["id"]
        answer = self.connection.get(address("experiments", reference))
        return Experiment(self.connection, answer)

    def model(self, id: str) -> Model:
        return Model(self.connection, id)

    def trainers(self) -> pd.DataFrame:
        """A row for each trainer of each running worker."""
        rows = [
            {**trainer, "worker": worker["id"], "host": worker["host"]}
            for worker in self.connection.workers()
            for trainer in worker.get("trainers", [])
        ]
        names = dict.fromkeys(
            [*_TRAINER_COLUMNS, *(key for row in rows for key in row)]
        )
        frame = pd.DataFrame(rows, columns=list(names))
        return frame.sort_values(["name", "worker"], ignore_index=True)

    @contextmanager
    def _submitted(self, body: bytes, content_type: str) -> Iterator[Experiment]:
        """An interrupt cancels it, as does a warning that was made an error."""
        headers = {"Content-Type": content_type, "Idempotency-Key": str(uuid.uuid4())}
        answer = None
        try:
            answer = self.connection.post("/experiments", body, headers)
            yield Experiment(self.connection, answer)
        except (KeyboardInterrupt, GridfoldWarning):
            impatient = self.connection.impatient()
            # The interrupt matters more than that the experiment has ended meanwhile.
            with suppress(GridfoldError):
                # The server may have it, unanswered. The same key gives the same one.
                answer = answer or impatient.post("/experiments", body, headers)
                Experiment(impatient, answer).cancel()
            raise

    def _upload(
        self, data: object, options: Mapping[str, object], progress: bool, folder: Path
    ) -> Dataset:
        if isinstance(data, pd.DataFrame):
            dataset = upload_frame(self.connection, data, options, progress)
        else:
            dataset = upload_files(self.connection, data, options, progress, folder)
        for message in dataset.warnings:
            warn(message)
        return dataset

    def _prepare(
        self, config: Config, data: Data | None, progress: bool
    ) -> tuple[bytes, str]:
        """The config as the server takes it, with its data uploaded."""
        if isinstance(config, Mapping):
            # A value that cannot be sent is reported before a long upload.
            to_json({**config, "dataset": None}, "The config")
            given = config.get("dataset") if data is None else data
            dataset = self._dataset(given, progress, Path())
            body = to_json({**config, "dataset": dataset}, "The config")
            return body, "application/json"
        if not isinstance(config, str | os.PathLike):
            kind = type(config).__name__
            raise InputError(f"A config is a dict or the path of a file, not {kind}.")
        path = Path(config).expanduser()
        file = ConfigFile(path)
        given, folder = (file.dataset, path.parent) if data is None else (data, Path())
        dataset = self._dataset(given, progress, folder)
        return file.with_dataset(dataset), "application/yaml"

    def _dataset(self, given: object, progress: bool, folder: Path) -> str:
        """The id or name that stands for a config's `dataset`."""
        if given is None:
            raise InputError("The config has no dataset. Add one, or give `data`.")
        if isinstance(given, Dataset):
            return given.id
        if isinstance(given, str):
            is_file = re.search(r"[./]", given) and os.path.isfile(folder / given)
            if not is_file:
                return given
        options: dict[str, object] = {}
        if isinstance(given, Mapping):
            options = dict(given)
            given = options.pop("files", [])
        return self._upload(given, options, progress, folder).id
