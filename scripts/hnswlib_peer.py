"""Tries hnswlib on the keys that `bench lookups` wrote, with the arena's own graph settings and at its recall."""

import resource
import sys
import time
from pathlib import Path

import hnswlib
import numpy
from numpy.typing import NDArray

KEY_LENGTH = 64
NEIGHBOURS = 10
LINKS = 16
CANDIDATES = 48
STRETCH = 500_000


def recall_of(index: hnswlib.Index, queries: NDArray[numpy.float32], furthest: list[float]) -> float:
    _, distances = index.knn_query(queries, NEIGHBOURS, 1)
    return float((distances <= numpy.array(furthest)[:, None]).mean())


def main(folder: Path) -> None:
    keys = numpy.fromfile(folder / "keys.bin", numpy.int8).reshape(-1, KEY_LENGTH)
    queries = numpy.fromfile(folder / "queries.bin", numpy.int8).reshape(-1, KEY_LENGTH).astype(numpy.float32)
    wanted = float((folder / "recall.txt").read_text())
    furthest = [float(line) for line in (folder / "furthest.txt").read_text().split()]
    index = hnswlib.Index("l2", KEY_LENGTH)
    index.init_index(len(keys), LINKS, CANDIDATES)
    started = time.process_time()
    for first in range(0, len(keys), STRETCH):
        # Like keys go in together, as they do in the arena.
        stretch = keys[first:first + STRETCH]
        index.add_items(stretch[numpy.lexsort((stretch[:, :16] < 0).T[::-1])].astype(numpy.float32))
    built = time.process_time() - started

    for candidates in range(NEIGHBOURS, 20 * CANDIDATES, 2):
        index.set_ef(candidates)
        recall = recall_of(index, queries, furthest)
        if recall >= wanted:
            break

    # Other lookups push these out of the cache, since the arena's timed lookups are new to it too.
    index.knn_query(keys[::max(1, len(keys) // 10_000)].astype(numpy.float32), NEIGHBOURS, 1)
    before = time.process_time()
    index.knn_query(queries, NEIGHBOURS, 1)
    mean = (time.process_time() - before) / len(queries)
    print(
        f"hnswlib: {1000 * mean:.3f} ms of processor time with {candidates} candidates,",
        f"recall {recall:.3f}, built in {built:.0f} core-seconds,",
        f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9:.2f} GB",
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
