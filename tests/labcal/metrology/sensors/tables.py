"""Published tables, which belong to others and so live beside the repository, not in it."""

import os
from pathlib import Path

import numpy as np
import pytest

BESIDE = Path(__file__).resolve().parents[5] / "shared" / "outside"
FOLDER = Path(os.environ.get("LABCAL_OUTSIDE", BESIDE)) / "tables"


def published(name):
    """The table's columns."""
    if not (FOLDER / name).exists():
        pytest.skip(f"the published table {name} is not beside the repository")
    return np.loadtxt(FOLDER / name, delimiter=",", skiprows=1, unpack=True)
