"""A claim's case, and what fails on it, in words."""

from typing import Any

from nsw.claims._claim import Case
from nsw.claims._encoding import encode

_NAMES = {"market": "TwoSidedMarket", "goods": "OneSidedMarket"}


def arguments(case: Case) -> list[str]:
    """Return ``name = value`` for each part of a case. A market has a line for each of its own."""
    return [f"{name} = {_spelled(encode(value))}" for name, value in case.items()]


def in_words(failure: str) -> str:
    """Return what failed on a counterexample, as the end of a sentence."""
    return f"it is false that {failure.removeprefix('false: ').replace('; ', ', and that ')}."


def _spelled(value: Any) -> str:
    """Write what `encode` gives much as it would be typed in Python."""
    if isinstance(value, list):
        return f"[{', '.join(map(_spelled, value))}]"
    if not isinstance(value, dict):
        return f"{value:.10g}" if isinstance(value, float) else str(value)
    ((kind, content),) = value.items()
    if isinstance(content, str):
        return content
    if kind == "set":
        return f"{{{_spelled(content)[1:-1]}}}"
    if kind == "mapping":
        return f"{{{', '.join(': '.join(map(_spelled, pair)) for pair in content)}}}"
    if isinstance(content, dict):
        inside = ",".join(f"\n    {k}={_spelled(v)}" for k, v in content.items() if v is not None)
        return f"{_NAMES.get(kind, kind)}({inside})"
    return f"{kind}({_spelled(content)[1:-1]})"
