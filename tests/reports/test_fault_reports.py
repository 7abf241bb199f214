"""The reports of fault trees, human reliability and the risk matrix, on awkward results."""

import html
import re

import pytest

from engine.running import versions
from reports.page import render
from reports.stored import load
from reports.view import view_of
from tests.support import run_stored

NAMES = ["<script>", "=1+1", "$x$", "濃霧による衝突", "_hidden"]
TREE = {"gates": {"top": {"or": NAMES}}, "events": dict.fromkeys(NAMES, 0.1)}


def plotted_text(document):
    page = render(*run_stored(document), versions())
    assert "<script" not in page
    return html.unescape("\n".join(re.findall(r"<text[^>]*>([^<]*)", page)))


def answer(document):
    return " ".join(view_of(*load(*run_stored(document))).answer)


@pytest.mark.parametrize(
    "document",
    [
        {"kind": "fault_tree", **TREE},
        {"kind": "risk_matrix", "hazards": [{"name": x, "frequency_index": 3, "severity_index": 2} for x in NAMES]},
        {
            "kind": "human_reliability",
            "encounter": {
                "length_m": 70,
                "speed_kn": 12,
                "sighting_distance_m": 70,
                "measures": [{"name": name, "speed_kn": 5} for name in NAMES],
            },
        },
    ],
    ids=lambda document: document["kind"],
)
def test_names_are_drawn_as_they_were_typed(document):
    text = plotted_text(document)
    assert [name for name in NAMES if name not in text] == []


def test_a_deep_tree_is_continued_in_further_parts():
    clauses = [f"g{at} <- g{at + 1}, e{at}. 0.5::e{at}." for at in range(8)] + ["0.5::g8."]
    text = plotted_text({"kind": "fault_tree", "clauses": clauses, "importance": False}).split("\n")
    assert {f"e{at}" for at in range(8)} <= set(text)


def test_a_wide_gate_says_how_many_inputs_are_not_drawn():
    events = {f"e{at}": 0.01 for at in range(50)}
    assert "and 37 more" in plotted_text({"kind": "fault_tree", "gates": {"t": {"or": list(events)}}, "events": events})


@pytest.mark.parametrize(
    ("clauses", "words"),
    [
        ("t <- a, not a. 0.5::a.", "is 0."),
        ("t <- not a. 0.5::a.", "even when no basic event does"),
        ("t <- a ; b. 0.999::a. 0.999::b.", "is over 0.999"),
    ],
)
def test_an_odd_tree_has_a_true_answer_and_a_page(clauses, words):
    document = {"kind": "fault_tree", "clauses": clauses}
    assert words in answer(document)
    assert plotted_text(document)


def test_a_count_too_large_for_a_float_is_reported():
    gates = {"top": {"and": [{"or": [f"e{at}_{way}" for way in range(3)]} for at in range(700)]}}
    events = {name: 0.5 for gate in gates["top"]["and"] for name in gate["or"]}
    assert "about 9.66e333 minimal cut sets" in answer({"kind": "fault_tree", "gates": gates, "events": events})
