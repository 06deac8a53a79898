"""A Sphinx extension that makes the reference's signatures and attributes readable."""

import re
from typing import Any

from sphinx.application import Sphinx

_ARRAY = re.compile(r"[~\w.]*ndarray\[tuple\[[^]]*\], [~\w.]*dtype\[[^]]*\]\]")
_SEVERAL = re.compile(r"^:(ivar|vartype) [^:]+:")


def _mend_signature(*arguments: Any) -> tuple[str | None, ...]:
    """Drop the factories of dataclasses, which Sphinx cannot parse, and arrays' shapes."""
    return tuple(
        part and _ARRAY.sub("ndarray", part.replace("<factory>", "..."))
        for part in arguments[-2:]
    )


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
