"""The papers' statements as checks that can fail, and the runner that gives each a verdict."""

from ._claim import Check, Claim, Erratum, Outcome, draws, require
from ._registry import select, verify
from ._runner import Report, run
from ._witness import replay

__all__ = [
    "Check",
    "Claim",
    "Erratum",
    "Outcome",
    "Report",
    "draws",
    "replay",
    "require",
    "run",
    "select",
    "verify",
]
