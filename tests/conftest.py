import gc
from collections import Counter
from pathlib import Path

import pytest

SLOW = ("browser", "process", "sweep")

pytest.register_assert_rewrite("tests.fixtures")
# Each module of tests/fixtures is one subject's fixtures.
pytest_plugins = [
    f"tests.fixtures.{path.stem}" for path in sorted(Path(__file__).parent.glob("fixtures/[a-z]*.py"))
]


def pytest_addoption(parser):
    parser.addoption(
        "--full", action="store_true", help="run the fault and load tests and the table of mistakes in full"
    )
    parser.addoption("--quick", action="store_true", help=f"leave out the tests marked {', '.join(SLOW)}")


@pytest.fixture(scope="session")
def full(request):
    return request.config.getoption("--full")


def pytest_ignore_collect(collection_path):
    """The tests' helpers have no docstring examples, and some import only in a process of their own."""
    return (collection_path.suffix == ".py" and not collection_path.name.startswith("test_")) or None


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """The slow files start first, so that no core is left alone with one of them at the end."""
    slow = {item for item in items if any(map(item.get_closest_marker, SLOW))}
    if config.getoption("--quick"):
        config.hook.pytest_deselected(items=list(slow))
        items[:] = [item for item in items if item not in slow]
    counts = Counter(item.path for item in items if item in slow)
    items.sort(key=lambda item: (counts[item.path] < 100, item.path not in counts, item.path))


def pytest_collection_finish():
    """What has been imported lives to the end, so the garbage collector need not look at it again."""
    gc.freeze()
