"""Which compartments of its truck each load of a trip goes into."""

from collections.abc import Sequence

from dax_model.problem.plant import TruckSize


def compartments_of(size: TruckSize, quantities: Sequence[float | None]) -> list[range]:
    """The numbers for each load, from 1 in the given order. A load with no quantity fills the truck.

    They are all empty if the truck has no compartments, or too few for these loads.
    """
    counts = [size.compartments if each is None else size.compartments_for(each) for each in quantities]
    if sum(counts) > size.compartments:
        return [range(0)] * len(counts)
    return [range(sum(counts[:place]) + 1, sum(counts[: place + 1]) + 1) for place in range(len(counts))]


def compartments_cell(numbers: range) -> str | None:
    """`3` or `1 to 2`. A spreadsheet would take `1-2` for a date."""
    return f"{numbers[0]} to {numbers[-1]}" if len(numbers) > 1 else next(map(str, numbers), None)


def compartments_in_words(numbers: range) -> str:
    if len(numbers) > 1:
        return f"compartments {numbers[0]}\N{EN DASH}{numbers[-1]}"
    return f"compartment {numbers[0]}" if numbers else ""
