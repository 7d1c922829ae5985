import json
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def command():
    """Gives the JSON of the `backstitch` command, to which `xtask` passes on its arguments."""
    build = ["cargo", "build", "--release", "--package", "xtask", "--message-format", "json"]
    built = subprocess.run(build, cwd=Path(__file__).parent, capture_output=True, check=True)
    programs = [json.loads(line).get("executable") for line in built.stdout.splitlines()]
    (program,) = filter(None, programs)
    return lambda line: json.loads(
        subprocess.run([program, *line.split(), "--json"], capture_output=True).stdout
    )
