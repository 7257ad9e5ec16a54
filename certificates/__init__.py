"""Approval, the issued documents, and what customers and the public see of them."""

import labcal  # noqa: F401  It makes the old names importable.
