"""Every file that a test here reads is checked twice more: against its recorded reading, and through `describe`.

`recorded.json` has a digest of each model that release 62e5c06 read, by test. To correct one, run its test with
RMCIF_RECORD=1 and without xdist, and say in the commit why the old reading was wrong.
"""

import json
import os
import warnings
from pathlib import Path

import pytest
from readings import digest, state

import rmcif

RECORD = Path(__file__).with_name("recorded.json")
RECORDED = json.loads(RECORD.read_text(encoding="utf-8"))


@pytest.fixture(autouse=True)
def strictly_in_a_folder(tmp_path, monkeypatch):
    """Files go by their bare names, and a warning that a test does not expect fails it."""
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings(action="error", category=rmcif.InputWarning):
        yield


@pytest.fixture(autouse=True)
def checked_readings(request, monkeypatch, strictly_in_a_folder):
    read, digests = rmcif.read, []

    def checked(*paths, **keywords):
        instance = read(*paths, **keywords)
        digests.append(digest(instance))
        has_frames = any(hasattr(value, "columns") for value in keywords.values())
        if not has_frames and ".toml" not in str(paths):
            Path("described.toml").write_text(rmcif.describe(*paths, **keywords), encoding="utf-8")
            assert state(read("described.toml", strict=True)) == state(instance)
        return instance

    monkeypatch.setattr(rmcif, "read", checked)
    yield
    name = f"{request.path.stem}::{request.node.name}"
    if os.environ.get("RMCIF_RECORD") and digests:
        RECORDED[name] = " ".join(digests)
        RECORD.write_text(json.dumps(RECORDED, indent=0, sort_keys=True) + "\n", encoding="utf-8")
    assert set(RECORDED.get(name, "").split()) <= set(digests)


@pytest.fixture
def file():
    def write(name, text):
        Path(name).write_text(text, encoding="utf-8")
        return name

    return write
