import numpy as np

from lattices.transform.heap import drop_least, drop_stale


def test_without_its_stale_entries_a_list_is_a_heap_that_sorts():
    random = np.random.default_rng(0)
    keys, cells = random.permutation(100), np.arange(100) % 50
    values = np.minimum(keys[:50], keys[50:])
    count = drop_stale.py_func(keys, cells, 100, values)
    taken = []
    for left in range(count, 0, -1):
        taken.append(cells[0])
        drop_least.py_func(keys, cells, left)
    assert taken == np.argsort(values).tolist()
