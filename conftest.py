"""How nbval treats the chapters."""

import pytest

from book._tools.chapters import can_wait, missing_data


def pytest_collection_modifyitems(items):
    """Start with the slowest chapter. Skip one whose data cannot be had, and say so."""
    items.sort(key=lambda item: can_wait(item.path))
    reasons = {p: missing_data(p) for p in {item.path for item in items} if p.suffix == ".ipynb"}
    for item in items:
        if reason := reasons.get(item.path):
            item.add_marker(pytest.mark.skip(reason=f"{item.path.name}: {reason}"))
