"""The libraries and the user's own files that an estimator's results depend on.

Not every loaded library counts: they import optional ones, such as matplotlib, where
they find them, and two workers that differ only in those must agree.
"""

import ast
import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path

from .errors import PACKAGE_NAMES
from .fitted import PYTHON

# Whatever came before the user's code, such as sitecustomize, is the machine's.
PRELOADED = frozenset(sys.modules)


def package_folders() -> list[str]:
    """Installing or upgrading any package changes one of these."""
    return [
        str(folder)
        for folder in (Path(entry).absolute() for entry in sys.path)
        if folder.name in ("site-packages", "dist-packages")
        or (folder != Path.cwd() and any(folder.glob("*.dist-info")))
    ]


@cache
def installed_folders() -> tuple[str, ...]:
    own = [sysconfig.get_path("stdlib"), os.path.dirname(__file__)]
    return tuple(folder + os.sep for folder in [*own, *package_folders()])


def is_own(file: str) -> bool:
    return not file.startswith(installed_folders()) and os.path.isfile(file)


def files_of(module: str, folders: list[str] | None = None) -> Iterator[str]:
    """What importing it would run, found without running anything."""
    for name in module.split("."):
        spec = PathFinder.find_spec(name, folders)
        if spec is None:
            return
        if spec.origin:
            yield spec.origin
        folders = list(spec.submodule_search_locations or [])


def imports_of(file: str) -> Iterator[tuple[str, list[str] | None]]:
    """Each module, with the folder of a relative import. Those in functions count."""
    if not file.endswith(".py"):
        return
    for node in ast.walk(ast.parse(Path(file).read_bytes(), file)):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [str(Path(file).parents[node.level - 1])] if node.level else None
            for alias in node.names:
                yield ".".join(filter(None, (node.module, alias.name))), base


def version_of(module: str) -> str | None:
    version = getattr(sys.modules.get(module), "__version__", None)
    if isinstance(version, str):
        return version
    if next(files_of(module), None) is None:
        return None
    from importlib import metadata

    with suppress(metadata.PackageNotFoundError):
        return metadata.version(PACKAGE_NAMES.get(module, module))
    # This reads the records of all that is installed, so it comes last.
    packages = sorted(metadata.packages_distributions().get(module, []))
    return metadata.version(packages[0]) if packages else None


def loaded_files() -> list[str]:
    files = (
        # Some modules are lazy, and would import more if they were asked.
        getattr(module, "__dict__", {}).get("__file__")
        for name, module in list(sys.modules.items())
        if name not in PRELOADED
    )
    return [file for file in files if isinstance(file, str) and is_own(file)]


def trace_origins(sources: list[object]) -> tuple[str, list[str]]:
    """The protocol's `library` and `files`, for these classes and functions."""
    modules = {"numpy", "pandas"}
    for source in sources:
        for each in getattr(source, "__mro__", [source]):
            modules.add(getattr(each, "__module__", None) or "builtins")
    files: set[str] = set()
    waiting = loaded_files()
    while waiting:
        file = waiting.pop()
        if file in files:
            continue
        files.add(file)
        for module, base in imports_of(file):
            waiting += filter(is_own, files_of(module, base))
            if base is None:
                modules.add(module)
    roots = {module.partition(".")[0] for module in modules}
    if "sklearn" in roots:
        roots.add("scipy")
    libraries = [
        f"{PACKAGE_NAMES.get(root, root)} {version}"
        for root in roots - sys.stdlib_module_names
        if not any(map(is_own, files_of(root))) and (version := version_of(root))
    ]
    library = ", ".join([f"Python {PYTHON}", *sorted(libraries)])
    return library, sorted(files)
