"""The package as a user installs it, outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gridfold

PROJECT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
# The dependencies and the build backend are in this environment already.
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]

USE = """
import sys, gridfold
assert not {"pandas", "httpx", "sklearn"} & set(sys.modules), "imported too early"
print(gridfold.__file__, gridfold.Client().connection.get("/")["name"], sep="\\n")
"""


def run(*command, cwd, **env):
    done = subprocess.run(
        command, cwd=cwd, env={**os.environ, **env}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_in(package):
    return {
        file.relative_to(package): file.read_bytes()
        for file in package.rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }


def test_every_name_is_there():
    assert sorted(gridfold._MODULES) == sorted(gridfold.__all__) == dir(gridfold)
    assert [getattr(gridfold, name).__name__ for name in dir(gridfold)] == dir(gridfold)
    assert not hasattr(gridfold, "Clint")


def test_installs_from_a_wheel_and_from_a_git_url(tmp_path):
    if "GRIDFOLD_URL" not in os.environ or not shutil.which("git"):
        pytest.skip("needs git, and the stack of `npm test -- test/python.test.ts`")
    # A repository of its own, so that changes are tested before they are committed.
    repository = tmp_path / "repository"
    shutil.copytree(PROJECT, repository / "python", ignore=shutil.ignore_patterns(".*"))
    shutil.copy(PROJECT.parent / ".gitignore", repository)
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.com"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
        run(*git, *arguments, cwd=repository)

    run(
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "-t",
        "wheel",
        cwd=repository / "python",
    )
    [wheel] = (repository / "python/dist").glob("*.whl")
    url = f"git+{repository.as_uri()}#subdirectory=python"
    for source, target in ((wheel, tmp_path / "wheel"), (url, tmp_path / "git")):
        run(
            *PIP,
            "install",
            *OFFLINE,
            "--no-compile",
            "--target",
            target,
            source,
            cwd=tmp_path,
        )
        assert files_in(target / "gridfold") == files_in(PROJECT / "src/gridfold")

    # The two have the same files, so using one proves both.
    printed = run(sys.executable, "-c", USE, cwd=tmp_path, PYTHONPATH=str(target))
    assert printed.splitlines() == [str(target / "gridfold/__init__.py"), "Gridfold"]
