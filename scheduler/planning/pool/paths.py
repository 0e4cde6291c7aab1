"""The connection step: from a flow to the paths that single units could take through it."""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice

from scheduler.planning.network.graph import END, Network

Path = tuple[int, ...]
SEARCHES = 20  # from each start, each in an order of its own
PATHS_A_SEARCH = 10
SPLITS = 5


def depth_first_paths(network: Network, flows: Mapping[int, int], rng: random.Random) -> dict[int, list[Path]]:
    """By the node at which units start. Where there are too many to list, some that add up to the flow are included."""
    tails, heads = network.arcs.tail.tolist(), network.arcs.head.tolist()
    leaving: dict[int, list[int]] = defaultdict(list)
    for arc in flows:
        leaving[tails[arc]].append(arc)

    def search(start: int) -> Iterator[Path]:
        stack: list[Path] = [(arc,) for arc in rng.sample(leaving[start], len(leaving[start]))]
        while stack:
            path = stack.pop()
            if (node := heads[path[-1]]) == END:
                yield path
            else:
                stack += [(*path, arc) for arc in rng.sample(leaving[node], len(leaving[node]))]

    paths: dict[int, dict[Path, None]] = {block.node: {} for block in network.blocks}
    for start, found in paths.items():
        every = list(islice(search(start), SEARCHES * PATHS_A_SEARCH + 1))
        if len(every) > SEARCHES * PATHS_A_SEARCH:
            every = [path for _ in range(SEARCHES) for path in islice(search(start), PATHS_A_SEARCH)]
        found |= dict.fromkeys(every)
    for _ in range(SPLITS):
        left = Counter(flows)
        for block in network.blocks:
            for _ in range(block.count):
                node, path = block.node, []
                while node != END:
                    path.append(rng.choice([arc for arc in leaving[node] if left[arc]]))
                    left[path[-1]] -= 1
                    node = heads[path[-1]]
                paths[block.node][tuple(path)] = None
    return {start: list(found) for start, found in paths.items()}
