import zoneinfo

import duckdb
import pytest

from flows.warehouse import zones


def test_zones_come_from_the_tzdata_package_and_not_from_the_system():
    assert zoneinfo.TZPATH == ()


@pytest.mark.parametrize("zone", ["America/Winnipeg", "America/Vancouver", "Europe/Sarajevo", "UTC"])
def test_duckdb_and_python_agree(zone, said):
    zones.warn_if_zone_rules_differ(duckdb.connect(), zone)
    assert said() == ""


def test_rules_that_differ_get_a_warning(monkeypatch, said):
    monkeypatch.setattr(zones, "ZoneInfo", lambda _: zoneinfo.ZoneInfo("America/Regina"))  # No summer time.
    zones.warn_if_zone_rules_differ(duckdb.connect(), "America/Chicago")
    assert "06:00 on the page is 07:00 in SQL" in said()
