"""The slips in a paper, each with its counterexample spelled out."""

import textwrap

from nsw.claims import Outcome, select

from ._cases import arguments, in_words
from ._markdown import Markdown

_WIDTH = 84


def errata(*names: str) -> Markdown:
    """Rerun the counterexamples of these claims or papers, and return them with what survives.

    Raises
    ------
    AssertionError
        If a printed statement passes on its counterexample.

    Examples
    --------
    >>> "x = 10" in errata("GSVY.cor4.3").text
    True
    """
    parts = []
    for claim in (claim for claim in select(*names) if claim.errata):
        parts.append(f"**{{ref}}`{claim.id} <{claim.id}>`: {claim.expected}.** {claim.statement}")
        for erratum in claim.errata:
            if not (failure := (erratum.test(**erratum.counterexample) or Outcome()).failure):
                raise AssertionError(f"{claim.id} passes as printed on its counterexample")
            given = arguments(erratum.counterexample)
            lines = (line for text in given for line in text.splitlines())
            case = "\n".join(textwrap.fill(x, _WIDTH, subsequent_indent=" " * 8) for x in lines)
            parts += [f"*As printed.* {erratum.printed}", f"```text\n{case}\n```"]
            parts.append(f"Here {in_words(failure)} *What survives.* {erratum.survives}")
    return Markdown("\n\n".join(parts))
