import pytest
import yaml

from gridfold import InputError
from gridfold.client.config_file import ConfigFile


@pytest.fixture
def config_file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "config").write_bytes(text.encode(encoding))
        return ConfigFile(tmp_path / "config")

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "name: é😀\ndataset: a.csv # why\ntarget: y\n",
        "name: é😀\r\ndataset:\r\n  files:\r\n  - a.csv\r\n\r\n# why\r\ntarget: y\r\n",
        "  name: é😀\n  dataset:\n    files: [a.csv]\n  target: y",
        "name: é😀\ntarget: y\ndataset:\n  files: a.csv",
        "name: é😀\ndataset: {\n  files: a.csv }\ntarget: y\n",
        "name: é😀\ndataset:\ntarget: y\n",
        "# why\n---\nname: é😀\ntarget: y\n",
        '{"name": "é😀", "target": "y"}',
        '{\n\t"name": "é😀",\n\t"dataset": {\n\t"files": []\n\t},\n\t"target": "y"\n}',
    ],
)
def test_replaces_only_the_dataset(config_file, text, encoding):
    sent = config_file(text, encoding).with_dataset("ds_1").decode()
    expected = {"name": "é😀", "dataset": "ds_1", "target": "y"}
    assert yaml.safe_load(sent.replace("\t", " ")) == expected


def test_reads_options_as_the_server_would(config_file):
    file = config_file(
        'dataset: {files: [2013], name: 1.0, header: false, delimiter: "\t", '
        'missingValues: [NO, -1e3, 007, "5"], columns: [1, true]}'
    )
    assert file.dataset == {
        "files": ["2013"],
        "name": "1.0",
        "header": False,
        "delimiter": "\t",
        "missingValues": ["NO", -1000, "007", "5"],
        "columns": ["1", "true"],
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [("a: [", "not valid YAML"), ("- a", "not a config"), ("", "not a config")],
)
def test_refuses_other_files(config_file, text, message):
    with pytest.raises(InputError, match=message):
        config_file(text)
