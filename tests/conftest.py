from pathlib import Path

import pytest

pytest.register_assert_rewrite("tests.fixtures")
# Each module of tests/fixtures is one subject's fixtures.
pytest_plugins = [
    f"tests.fixtures.{path.stem}" for path in sorted(Path(__file__).parent.glob("fixtures/[a-z]*.py"))
]


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="run the fault and load tests at their full size")


@pytest.fixture(scope="session")
def full(request):
    return request.config.getoption("--full")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The slow files start first, so that no core is left alone with one of them at the end."""
    slow = {item.path for item in items if any(map(item.get_closest_marker, ("browser", "process")))}
    items.sort(key=lambda item: (item.path not in slow, item.path))
