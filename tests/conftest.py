import pytest
from hypothesis import HealthCheck, settings

from symbolic_pmm.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PMM_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def pmm_command(capsys):
    """Runs `pmm` with the given words, and returns its status, output and error output."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return run
