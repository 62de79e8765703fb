"""A config in a file, of which only `dataset` is read here.

The rest goes to the server as it was written. PyYAML follows YAML 1.1, in which `1e-3`
is text and `no` is false, so it would read a config otherwise than `gridfold run` does.
"""

import json
import re
from pathlib import Path

import yaml

from gridfold.errors import InputError

# As on the server, a value under these keys is text however it is spelled.
_TEXT_KEYS = ("dataset", "name", "files", "stations", "columns")
_NUMBER = re.compile(r"(?!0\d\d+$)[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}


class ConfigFile:
    def __init__(self, path: Path) -> None:
        try:
            content = path.read_bytes()
            self._text = content.decode(json.detect_encoding(content))
            root = _compose(self._text)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from error
        except (UnicodeError, yaml.YAMLError) as error:
            raise InputError(f"{path} is not valid YAML or JSON: {error}") from error
        if not isinstance(root, yaml.MappingNode) or not root.value:
            raise InputError(
                f"{path} is not a config, which has name, dataset, target and models."
            )
        self._root = root
        self._entry: tuple[yaml.Node, yaml.Node] | None = next(
            (pair for pair in root.value if pair[0].value == "dataset"), None
        )

    @property
    def dataset(self) -> object:
        return _read(self._entry[1], is_text=True) if self._entry else None

    def with_dataset(self, reference: str) -> bytes:
        """The file's text with another `dataset`."""
        text, entry = self._text, f'"dataset": {json.dumps(reference)}'
        if self._entry is None:
            first = self._root.value[0][0].start_mark
            gap = ", " if self._root.flow_style else "\n" + " " * first.column
            return f"{text[: first.index]}{entry}{gap}{text[first.index :]}".encode()
        key, value = self._entry
        start, end = key.start_mark, value.end_mark
        if end.index < start.index:
            raise InputError("A config's dataset cannot be a YAML alias. Write it out.")
        # A value of several lines reaches to the next key, which must keep its place.
        lines = "\n" * (end.line - start.line)
        gap = lines + " " * end.column if lines else ""
        return f"{text[: start.index]}{entry}{gap}{text[end.index :]}".encode()


def _compose(text: str) -> object:
    try:
        return yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError:
        # JSON may be indented with tabs, which PyYAML refuses.
        return yaml.compose(text.replace("\t", " "), yaml.BaseLoader)


def _read(node: yaml.Node, is_text: bool) -> object:
    if isinstance(node, yaml.MappingNode):
        return {
            str(key.value): _read(value, key.value in _TEXT_KEYS)
            for key, value in node.value
        }
    if isinstance(node, yaml.SequenceNode):
        return [_read(item, is_text) for item in node.value]
    text = str(node.value)
    if is_text or getattr(node, "style", None):
        return text
    return float(text) if _NUMBER.fullmatch(text) else _WORDS.get(text.lower(), text)
