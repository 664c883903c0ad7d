import re

import pytest

from dax_model.problem.settings import Settings
from flows.cli import main
from flows.ingest.config import read_config
from flows.plant import load_plant


def test_the_plant_is_valid_as_written_and_with_every_comment_taken_up(tmp_path):
    assert main(["init", str(tmp_path / "new" / "plant")]) == 0
    folder = tmp_path / "new" / "plant"
    assert len(load_plant(folder, strict=True).problem.loads) == 6
    toml = folder / "dax.toml"
    toml.write_text(re.sub(r"(?m)^# (?=\w+ = |\[)", "", toml.read_text()))
    config = read_config(folder)
    assert (
        config.settings.model_dump()
        == Settings(replan="on_change", shift_updates="by_driver", carry_days=2, steady=True).model_dump()
    )
    assert (config.date_order, config.words["statuses"]) == ("dmy", {"on hold": "cancelled"})


@pytest.mark.parametrize("name", ["dax.toml", "Orders_March.xlsx"])
def test_it_never_writes_over_or_beside_a_plant(tmp_path, capsys, name):
    (tmp_path / name).write_text("mine")
    assert main(["init", str(tmp_path)]) == 2
    assert name in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]
