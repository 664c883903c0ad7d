"""The tables of the docs that follow from the descriptions: `python -m schemas.tables.markdown`."""

from schemas.tables import TABLES, Column, Table


def column_table(table: Table) -> str:
    rows = []
    for column in table.in_files:
        name = f"**{column.name}**" if column.required else column.name
        when_empty = column.when_empty if column.default is None else f"`{column.default}`"
        rows.append(f"| {name} | {column.meaning} | {_values(column)} | {when_empty} |")
    return "\n".join(["| column | meaning | values | when empty |", "|---|---|---|---|", *rows])


def merging_table() -> str:
    rows = [f"| `{name}` | {', '.join(table.key)} | {table.later_file} |" for name, table in TABLES.items()]
    return "\n".join(["| table | key | a later file |", "|---|---|---|", *rows])


def _values(column: Column) -> str:
    if column.words:
        words = ", ".join(f"`{word}`" for word in column.words.spellings)
        return words if column.kind == "word" else f"list of {words}"
    if column.limits:
        return "{} to {:,}".format(*column.limits) + " min" * (column.kind == "duration")
    return {"label": "text", "gate_hours": "gate hours", "tags": "list of tags", "ids": "list of ids"}.get(
        column.kind, column.kind
    )


if __name__ == "__main__":
    for name, table in TABLES.items():
        print(f"## {name}\n\n{column_table(table)}\n")
    print(merging_table())
