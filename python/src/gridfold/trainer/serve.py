"""Serves an estimator over the trainer protocol: `python serve.py '<JSON>'`.

The JSON has `estimator`, and may have `categories` and `missing`.
"""

import os
import sys

PACKAGE = "_gridfold_trainer"


def main() -> None:
    if sys.version_info[:2] < (3, 10):  # noqa: UP036
        sys.exit(
            "An estimator needs Python 3.10 or later. "
            "Name one as the trainer's `python`."
        )
    folder = os.path.dirname(os.path.realpath(__file__))
    # Python put this folder first, where our modules would hide the user's.
    sys.path[:] = [entry for entry in sys.path if os.path.realpath(entry) != folder]

    from importlib import import_module
    from types import ModuleType

    # Under a private name, `import gridfold` still means whatever is installed.
    package = ModuleType(PACKAGE)
    package.__path__ = [folder]
    sys.modules[PACKAGE] = package
    import_module(PACKAGE + ".loop").serve(sys.argv[1])


if __name__ == "__main__":
    main()
