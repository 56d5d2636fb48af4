import random

import pytest

from tplogic.logic.engine.store import Store


@pytest.mark.parametrize("seed", range(20))
def test_each_call_sees_the_clauses_that_were_there_when_it_began(seed):
    rng, store, rows, calls = random.Random(seed), Store(), [], []
    for serial in range(400):
        if rows and rng.random() < (0.3 if serial % 200 < 130 else 0.9):
            row = rows.pop(rng.choice([0, -1, rng.randrange(len(rows))]))
            store.erase(next(entry for entry in store.matching(row) if entry.head == row))
        else:
            row, is_first = (rng.randrange(3), serial), rng.random() < 0.3
            store.add(row, is_first)
            rows.insert(0 if is_first else len(rows), row)
        key = rng.randrange(3)
        calls.append((key, store.matching([key, [None]]), [row for row in rows if row[0] == key]))
    for key, entries, expected in calls:
        assert [entry.head for entry in entries if entry.head[0] == key] == expected
