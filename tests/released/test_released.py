"""What was released keeps working: programs written against it, and the witnesses it stored."""

import json
from pathlib import Path

import pytest

from nsw import claims
from tests.released.surface import RECORD, breaks, broken, surface

WITNESSES = Path(__file__).with_name("format-1-witnesses.jsonl").read_text().splitlines()


def test_no_public_name_argument_or_flag_is_lost_or_added_unnoticed():
    recorded, now = json.loads(RECORD.read_text()), surface()
    assert broken(recorded, now) == {}
    assert now == recorded, "if the additions are meant, run: python -m tests.released.surface"


@pytest.mark.parametrize(
    ("new", "faults"),
    [
        ("a b= c= d= *e=", []),
        ("a *c=", ["b is gone"]),
        ("a *b= *c=", ["b has moved"]),
        ("a b *c= *d", ["b is now required", "d is now required"]),
    ],
)
def test_what_counts_as_a_break(new, faults):
    assert breaks("a b= *c=", new) == faults


@pytest.mark.parametrize("saved", list(map(json.loads, WITNESSES)), ids=lambda saved: saved["id"])
def test_a_stored_witness_still_replays(saved):
    """There is one for every test of every claim, since a witness names its test."""
    outcome = claims.replay(claims.select(saved["id"])[0], saved["witness"])
    assert bool(outcome.failure) == saved["fails"]
