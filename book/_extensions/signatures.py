"""A Sphinx extension that makes the reference's signatures and attributes readable."""

import re
from typing import Any

from numpy.typing import ArrayLike
from sphinx.application import Sphinx
from sphinx.util.typing import stringify_annotation

_ARRAY = re.compile(r"[~\w.]*ndarray\[tuple\[[^]]*\], [~\w.]*dtype\[[^]]*\]\]")
_SEVERAL = re.compile(r"^:(ivar|vartype) [^:]+:")


def _mend_signature(*arguments: Any) -> tuple[str | None, ...]:
    return tuple(part and _shortened(part) for part in arguments[-2:])


def _shortened(text: str) -> str:
    """Drop the factories of dataclasses, which Sphinx cannot parse, and numpy's long types."""
    text = text.replace("<factory>", "...")
    for mode in ("smart", "fully-qualified-except-typing"):
        text = text.replace(stringify_annotation(ArrayLike, mode), "ArrayLike")
    return _ARRAY.sub("ndarray", text)


def _mend_attributes(*arguments: Any) -> None:
    """Join names that share one entry, or Sphinx takes the first for a type."""
    lines = arguments[-1]
    lines[:] = [
        _SEVERAL.sub(lambda head: head[0].replace(", ", "/"), x) for x in lines
    ]


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension, after napoleon has written the fields."""
    app.connect("autodoc-process-signature", _mend_signature)
    app.connect("autodoc-process-docstring", _mend_attributes, priority=600)
    return {"parallel_read_safe": True}
