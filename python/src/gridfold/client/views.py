"""The fields of the server's answers that this package reads. See its /docs for all."""

from typing import Literal, TypedDict

Label = bool | int | float | str
Parameter = Label | None | list[Label | None]


class Page(TypedDict):
    items: list[object]
    nextCursor: str | None


class Column(TypedDict):
    name: str
    type: Literal["number", "text", "boolean", "time"]


class Reading(TypedDict, total=False):
    missingValues: list[float | str]


class RememberedColumn(Column, total=False):
    reading: Reading
    parts: dict[str, str]


class ImportProgress(TypedDict):
    stage: str
    fraction: float


class DatasetView(TypedDict):
    id: str
    name: str
    status: Literal["importing", "ready", "failed"]
    error: str | None
    progress: ImportProgress | None
    rows: int | None
    columns: list[RememberedColumn]
    warnings: list[str]


class Tasks(TypedDict):
    total: int
    completed: int
    failed: int


class Progress(TypedDict):
    fraction: float
    secondsLeft: float | None


class ScoredCandidate(TypedDict):
    model: str
    type: str
    params: dict[str, Parameter]
    mean: float
    std: float | None


class VerdictWarning(TypedDict):
    code: str
    model: str | None
    message: str


class VerdictView(TypedDict):
    summary: str
    best: ScoredCandidate
    runnerUp: ScoredCandidate | None
    tied: int | None
    warnings: list[VerdictWarning]


class Winner(TypedDict):
    model: str
    modelId: str


Status = Literal["queued", "running", "completed", "failed", "cancelled"]


class PlanView(TypedDict):
    metric: str
    features: list[str]
    warnings: list[str]


class ExperimentView(PlanView):
    id: str
    name: str
    status: Status
    error: str | None
    tasks: Tasks
    progress: Progress
    best: ScoredCandidate | None
    winners: list[Winner]
    bestModelId: str | None
    verdict: VerdictView | None
    config: dict[str, object]
    finishedAt: str | None


class _SometimesInCandidate(TypedDict, total=False):
    share: float


class Candidate(_SometimesInCandidate):
    rank: int | None
    model: str
    type: str
    params: dict[str, Parameter]
    status: str
    error: str | None
    folds: list[float | None]
    metrics: dict[str, list[float | None]]
    mean: float | None
    std: float | None
    tiedWithBest: bool | None


class _SometimesInModel(TypedDict, total=False):
    classes: list[Label]
    remembered: list[RememberedColumn]


class ModelView(_SometimesInModel):
    id: str
    model: str
    type: str
    target: str
    params: dict[str, Parameter]
    inputs: list[Column]


class Predictions(TypedDict, total=False):
    predictions: list[Label]
    classProbabilities: list[list[float]]
    lower: list[float]
    upper: list[float]
    baseValue: float | list[float]
    contributions: list[dict[str, float]]
    warnings: list[str]


class Worker(TypedDict, total=False):
    id: str
    host: str
    trainers: list[dict[str, object]]
