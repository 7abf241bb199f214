"""One value at a time of each example is spoilt. Validation either takes it or names the fault, and never breaks."""

import copy
import json
import random
from contextlib import suppress

import pytest

from engine import examples
from engine.errors import InputError
from engine.limits import Limits
from engine.running import prepare

ODD = [0, -1, 1, 1e308, -1e308, 5e-324, 10**400, True, None, "", "x", "rest", [], [[]], [None], {}, {"dist": []}]


def places(value):
    for key in range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ():
        if not isinstance(key, int) or key < 2:
            yield value, key
            yield from places(value[key])


def spoilt(document, count, seed):
    """Copies of the document, each with one value replaced."""
    chance, document = random.Random(seed), copy.deepcopy(document)
    everywhere = list(places(document))
    for _ in range(count):
        container, key = chance.choice(everywhere)
        kept, container[key] = container[key], chance.choice(ODD)
        yield json.loads(json.dumps(document))
        container[key] = kept


@pytest.mark.parametrize("name", examples.names())
def test_a_spoilt_example_is_refused_or_stored_in_a_form_that_stores_the_same(name):
    for document in spoilt(examples.example(name), 60, name):
        stored = None
        with suppress(InputError):
            stored = prepare(document, Limits()).content
        assert stored is None or prepare(json.loads(stored), Limits()).content == stored
