"""The table of mistakes: `table.py` says how to add a row."""

import pytest

pytest.register_assert_rewrite(f"{__name__}.table")
