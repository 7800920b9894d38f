"""Gates as sparse matrices on numbered components, cut down to the components that are not zero."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

Support = frozenset[int]  # the numbers of some components
Step = Callable[[Any], Mapping[Any, Any]]  # from a component's label to {label of a result: entry}


class Layer(NamedTuple):
    """One of several matrices that act in turn, with a number for each component that it reads or writes."""

    matrix: Mapping[Any, Mapping[Any, Any]]  # by target, and then by source
    sources: Mapping[Any, int]
    targets: Mapping[Any, int]


def layers(steps: Sequence[Step], start: Mapping[Any, int], final_numbers: Mapping[Any, int]) -> list[Layer]:
    """The matrices of these steps, cut down to the ways from the components `start` to the end."""
    matrices, reached = [], list(start)
    for step in steps:
        matrix: dict[Any, dict[Any, Any]] = defaultdict(dict)
        for source in reached:
            for target, entry in step(source).items():
                matrix[target][source] = entry
        matrices.append(matrix)
        reached = list(matrix)

    # Going back, keep only the rows that something reads.
    result: list[Layer] = []
    targets: Mapping[Any, int] = {label: final_numbers[label] for label in sorted(reached)}
    for matrix in reversed(matrices):
        read = sorted({source for target in targets for source in matrix[target]})
        sources = start if matrix is matrices[0] else {label: number for number, label in enumerate(read)}
        result.insert(0, Layer(matrix, sources, targets))
        targets = sources
    return result
