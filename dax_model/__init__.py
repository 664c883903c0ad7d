"""The dispatch problem and how to solve it, as a library with no Prefect, database or files."""
