import os
import socket
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def missing(tool):
    """Skip on a user's machine, and fail in CI, which installs every tool."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{tool} is not installed")


def clean_environment(**variables):
    """A developer's own settings must never point a test at real data."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("HUBROUTE_")}
    return kept | {name: str(value) for name, value in variables.items()}


def forget_own_settings(monkeypatch):
    """As `clean_environment`, for this process."""
    for name in os.environ.keys() - clean_environment().keys():
        monkeypatch.delenv(name)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
