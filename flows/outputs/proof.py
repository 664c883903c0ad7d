"""What `optimal` and the gap cover where DAX builds the trips."""

from dax_model.problem.settings import Settings


def proof_covers(settings: Settings) -> str:
    """Words to follow the status or the gap. They are empty if each load goes alone."""
    if not settings.combine_loads:
        return ""
    return "over all ways to combine the loads" if settings.goal == "cost" else "for the trips as built"
