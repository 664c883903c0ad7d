"""The formats of the database: each is the SQL files whose names begin with its number, in order."""

import re
from dataclasses import dataclass
from importlib.resources import files
from itertools import groupby

_CREATE = re.compile(r"CREATE (?:OR REPLACE )?(?:TABLE|VIEW) (\w+)")
_ALTER = re.compile(r"ALTER TABLE (\w+)")
_COLUMN = re.compile(r'\s+(?:.* AS (?P<alias>\w+),?|"?(?P<name>\w+)"?.*?)  -- (?P<remark>.+)')


@dataclass(frozen=True)
class Migration:
    version: int
    sql: str


@dataclass(frozen=True)
class Remarks:
    """What the migrations say about tables, and about columns by table and name."""

    tables: dict[str, str]
    columns: dict[tuple[str, str], str]

    def on_column(self, table: str, column: str) -> str | None:
        """The column's own remark, or else the first that was given to its name."""
        namesakes = (remark for (_, name), remark in self.columns.items() if name == column)
        return self.columns.get((table, column)) or next(namesakes, None)


def migrations() -> list[Migration]:
    scripts = sorted((path for path in files(__name__).iterdir() if path.name.endswith(".sql")), key=str)
    return [
        Migration(version, "\n".join(path.read_text(encoding="utf-8") for path in paths))
        for version, paths in groupby(scripts, key=lambda path: int(path.name[:3]))
    ]


def remarks_in(applied: list[Migration]) -> Remarks:
    """Collect the remark above each `CREATE` and the one after each column."""
    remarks, table, above = Remarks({}, {}), "", ""
    for line in (line for migration in applied for line in migration.sql.splitlines()):
        if created := _CREATE.match(line):
            table = created[1]
            remarks.tables[table] = above.removeprefix("-- ")
        elif altered := _ALTER.match(line):
            table = altered[1]
        elif column := _COLUMN.fullmatch(line):
            remarks.columns[table, column["alias"] or column["name"]] = column["remark"]
        above = line
    return remarks
