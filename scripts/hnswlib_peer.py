"""Tries hnswlib on the keys that `bench lookups` wrote, with the arena's own graph settings."""

import resource
import sys
import time
from pathlib import Path

import hnswlib
import numpy

KEY_LENGTH = 64
NEIGHBOURS = 10
LINKS = 16
CANDIDATES = 48
STRETCH = 500_000


def main(folder: Path) -> None:
    keys = numpy.fromfile(folder / "keys.bin", numpy.int8).reshape(-1, KEY_LENGTH)
    queries = numpy.fromfile(folder / "queries.bin", numpy.int8).reshape(-1, KEY_LENGTH)
    furthest = [float(line) for line in (folder / "furthest.txt").read_text().split()]
    index = hnswlib.Index("l2", KEY_LENGTH)
    index.init_index(len(keys), LINKS, CANDIDATES)
    started = time.process_time()
    for first in range(0, len(keys), STRETCH):
        # Like keys go in together, as they do in the arena.
        stretch = keys[first:first + STRETCH]
        index.add_items(stretch[numpy.lexsort((stretch[:, :16] < 0).T[::-1])].astype(numpy.float32))
    built = time.process_time() - started

    index.set_ef(CANDIDATES)
    seconds: list[float] = []
    right = 0
    before = time.process_time()
    index.knn_query(queries.astype(numpy.float32)[::-1], NEIGHBOURS, 1)
    mean = (time.process_time() - before) / len(queries)
    for query, limit in zip(queries.astype(numpy.float32), furthest):
        started = time.perf_counter()
        _, distances = index.knn_query(query, NEIGHBOURS, 1)
        seconds.append(time.perf_counter() - started)
        right += int((distances <= limit).sum())
    print(
        f"hnswlib: {1000 * mean:.3f} ms of processor time,",
        f"95th percentile {1000 * numpy.percentile(seconds, 95):.2f} ms,",
        f"recall {right / NEIGHBOURS / len(furthest):.3f}, built in {built:.0f} core-seconds,",
        f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9:.2f} GB",
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
