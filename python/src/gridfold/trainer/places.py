"""Refuses the well-known parameters that name a file or a host.

Parameters arrive over HTTP, and whoever sends them must not choose what a worker
reads, writes or connects to. A pipeline would even unpickle from its `memory`.
"""

from .errors import EstimatorError
from .parts import Part

PLACES = {
    "sklearn": "memory input",
    "catboost": """
        allow_writing_files train_dir save_snapshot snapshot_file input_borders
        output_borders roc_file file_with_hosts node_type node_port
    """,
    "lightgbm": """
        forcedsplits_filename fs forced_splits forced_splits_file
        forced_splits_filename forcedbins_filename parser_config_file
        machine_list_filename machine_list machine_list_file mlist
        machines nodes workers
    """,
}


def refuse_places(part: Part, given: list[str]) -> None:
    for name in PLACES.get(part.library or "", "").split():
        if name in given and part.params.get(name):
            raise EstimatorError(
                f'"{name}" makes {part.name} use files or other machines, so it cannot '
                "be given as a parameter. Set it in a function that builds the "
                "estimator."
            )
