"""A Sphinx extension that makes the reference's signatures and attributes readable."""

import inspect
import re
from typing import Any

from numpy.typing import ArrayLike
from sphinx.application import Sphinx
from sphinx.util.typing import stringify_annotation

from nsw.files import Reading

_ARRAY = re.compile(r"[~\w.]*ndarray\[tuple\[[^]]*\], [~\w.]*dtype\[[^]]*\]\]")
_SEVERAL = re.compile(r"^:(ivar|vartype) [^:]+:")


def _mend_signature(*arguments: Any) -> tuple[str | None, ...]:
    return tuple(part and _shortened(part) for part in arguments[-2:])


def _shortened(text: str) -> str:
    """Rewrite the defaults that Sphinx cannot parse, and numpy's long types."""
    text = text.replace("<factory>", "...").replace(repr(Reading()), "Reading()")
    text = text.replace(repr(Reading.notice), "warnings.warn")
    for mode in ("smart", "fully-qualified-except-typing"):
        text = text.replace(stringify_annotation(ArrayLike, mode), "ArrayLike")
    return _ARRAY.sub("ndarray", text)


def _mend_attributes(*arguments: Any) -> None:
    """Join names that share one entry, or Sphinx takes the first for a type."""
    lines = arguments[-1]
    lines[:] = [
        _SEVERAL.sub(lambda head: head[0].replace(", ", "/"), x) for x in lines
    ]


def _skip_fields(
    _app: Sphinx, _kind: str, _name: str, member: Any, *_: Any
) -> bool | None:
    """Leave out a field whose only docstring is Python's own. Its class describes it."""
    alias = str(member.__doc__).startswith("Alias for field number")
    return alias or inspect.isbuiltin(member) or None


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension, after napoleon has written the fields."""
    app.connect("autodoc-process-signature", _mend_signature)
    app.connect("autodoc-process-docstring", _mend_attributes, priority=600)
    app.connect("autodoc-skip-member", _skip_fields)
    return {"parallel_read_safe": True}
