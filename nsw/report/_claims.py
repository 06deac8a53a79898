"""Reports on claims, as a chapter and the ledger show them."""

from collections import Counter
from collections.abc import Sequence

from nsw.claims import Erratum, Report, run, select

from ._cases import arguments, in_words
from ._markdown import Markdown, table

_LONGEST = 200


def check(claim_id: str, *, seed: int = 0, effort: float = 1.0) -> Markdown:
    """Run one claim with its sabotages, and return what was found as a card for a chapter.

    Raises
    ------
    AssertionError
        If the verdict is not the expected one or a sabotage passes, so that the chapter fails.
    """
    (claim,) = select(claim_id)
    report = run(claim, seed=seed, effort=effort, sabotage=True)
    if not report.ok:
        raise AssertionError(f"{claim.id} should be {claim.expected!r}, but gave {report}")
    items = []
    for erratum, failure in zip(claim.errata, report.counterexamples, strict=True):
        items.append(f"**As printed:** {erratum.printed}")
        items.append(f"**Counterexample:** {_named(erratum)}, {in_words(failure)}")
        items.append(f"**What survives:** {erratum.survives}")
    if claim.cited:
        items.append(f"**Not computed:** {claim.cited}")
    if claim.checks:
        some = f", of which {report.nontrivial} are nontrivial: {claim.nontrivial}"
        items.append(f"**Cases:** {report.cases}{some if claim.nontrivial else ''}.")
    if report.worst is not None:
        against = "" if claim.bound is None else f", against the bound {claim.bound:g}"
        items.append(f"**Worst case:** {report.worst:.4f}{against} ({claim.measure}).")
    if report.sabotages:
        items.append(f"**Sabotage caught:** {'; '.join(report.sabotages)}.")
    if claim.checks or claim.errata:
        items.append(f"**Arithmetic:** {claim.arithmetic}.")
    lines = [f"**`{claim.id}`: {report.verdict}.** {claim.statement}", ""]
    return Markdown("\n".join(f"> {line}".rstrip() for line in lines + [f"- {i}" for i in items]))


def ledger(reports: Sequence[Report]) -> Markdown:
    """Return a table with a row a claim, whose id links to its place in the book."""
    return table(
        ["Claim", "Verdict", "Cases", "Nontrivial", "Worst", "Bound"],
        (
            [
                f"{{ref}}`{r.claim.id} <{r.claim.id}>` {r.claim.statement}",
                r.verdict,
                r.cases,
                r.nontrivial,
                r.worst,
                r.claim.bound,
            ]
            for r in reports
        ),
    )


def verdict_counts(reports: Sequence[Report]) -> str:
    """Return how many claims have each verdict, as in 'holds 4, repaired 1'."""
    counts = Counter(report.verdict for report in reports)
    return ", ".join(f"{verdict} {count}" for verdict, count in counts.most_common())


def _named(erratum: Erratum) -> str:
    """Spell a counterexample out, if that takes little room."""
    case = ", ".join(arguments(erratum.counterexample))
    case = case.replace("(\n    ", "(").replace("\n    ", " ")
    return f"For `{case}`" if len(case) <= _LONGEST else "For the case on the errata page"
