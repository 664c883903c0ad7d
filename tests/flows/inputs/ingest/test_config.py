import pytest

from dax_model.problem.errors import InputError
from flows.inputs.ingest.config import read_config


def config(folder, text, encoding="utf-8", **overrides):
    (folder / "dax.toml").write_bytes(text.encode(encoding))
    return read_config(folder, overrides)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_reading_keys_and_flags(tmp_path, encoding):
    text = 'gap = 0.1\r\nseed = 1\r\ndate_order = "DMY"\r\n'
    text += 'cron = "0 5 * * *"\r\n[load_types]\r\n"Öko" = "natural"'
    result = config(tmp_path, text, encoding, seed=7)
    assert (result.settings.gap, result.settings.seed) == (0.1, 7)
    assert (result.date_order, result.cron, result.words["load_types"]) == (
        "dmy",
        "0 5 * * *",
        {"öko": "natural"},
    )


def test_a_mapping_may_be_written_either_way_round(tmp_path):
    result = config(
        tmp_path, '[columns.orders]\norder_id = "Beleg Nr"\nKunde = "customer_id"\nloads = ["A", "B"]'
    )
    assert result.columns["orders"] == {
        "belegnr": "order_id",
        "kunde": "customer_id",
        "a": "loads",
        "b": "loads",
    }


def test_all_mistakes_are_reported_together(tmp_path):
    text = 'date_ordr = "dmy"\nslot_min = 7\nencoding = "hex"\n'
    text += '[columns.order]\n[load_types]\nmedical = "regular"'
    with pytest.raises(InputError) as caught:
        config(tmp_path, text)
    for part in ("mean 'date_order'", "slot_min = 7", "not an encoding", "mean 'orders'", "read both ways"):
        assert part in str(caught.value)


def test_a_setting_typed_below_a_section_is_not_lost_in_silence(tmp_path):
    with pytest.raises(InputError, match="neither side of 'timezone'"):
        config(tmp_path, '[load_types]\nnatural = "Bio"\ntimezone = "Europe/Berlin"')


def test_broken_toml_and_a_missing_folder(tmp_path):
    with pytest.raises(InputError, match=r"not valid TOML.*line 1"):
        config(tmp_path, "timezone = Europe/Berlin")
    with pytest.raises(InputError, match="is not a folder"):
        read_config(tmp_path / "nowhere")
