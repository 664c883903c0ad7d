from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flows.inputs.cells import BadCell
from flows.inputs.cells.dates import read_stamp
from flows.inputs.cells.gate_hours import read_gate_hours
from flows.inputs.cells.numbers import read_count, read_duration, read_number
from flows.inputs.cells.words import read_id, read_word, tidy
from schemas.tables import LOAD_TYPES
from schemas.tables.orders import STATUSES

MARCH_1 = (date(2027, 3, 1) - date(1970, 1, 1)).days
HALF_PAST_TWO = 14.5 * 3600


def stamp(text, order=None):
    return read_stamp(text, order, "America/Chicago")


@pytest.mark.parametrize(
    "text",
    [
        "2027-03-01 14:30",
        "2027-03-01T14:30:00.000",
        "2027/3/1 2:30 PM",
        "20270301T143000",
        "202703011430",
        "1 March 2027 14:30",
        "01-MAR-27 02.30.00 PM",
        "01MAR2027:14:30:00",
        "March 1st, 2027 at 2:30 p.m.",
        "Mon, 1 Mar 2027 14:30",
        "1. März 2027 14:30 Uhr",
        "1 de marzo de 2027 14h30",
        "46447.6041666667",
    ],
)
def test_dates_with_one_reading(text):
    assert stamp(text) == (MARCH_1, HALF_PAST_TWO, None)


@pytest.mark.parametrize(
    ("text", "order"), [("3/1/2027", "mdy"), ("01.03.2027", "dmy"), ("1-3-27", "dmy"), ("27/03/01", "ymd")]
)
def test_dates_in_a_given_order(text, order):
    assert stamp(f"{text} 2:30pm", order) == (MARCH_1, HALF_PAST_TWO, None)


@pytest.mark.parametrize(
    ("zone", "offset"),
    [("Z", 0), (" UTC", 0), ("-06:00", -360), (" +0530", 330), ("-06", -360), (" CST", -360)],
)
def test_offsets(zone, offset):
    assert stamp(f"2027-03-01 14:30:00{zone}") == (MARCH_1, HALF_PAST_TWO, offset)


@pytest.mark.parametrize(
    ("text", "hours"),
    [("24:00", 24), ("12:00 AM", 0), ("12 pm", 12), ("6am", 6), ("0630", 6.5), ("06.30", 6.5), ("noon", 12)],
)
def test_clock_times(text, hours):
    assert stamp(text) == (None, hours * 3600, None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("01/02/2027", "date_order"),
        ("27/03/01", "year is unclear"),
        ("2027-02-30", "no day 30 of month 2"),
        ("2207-03-01 08:00", "year 2207"),
        ("2027-03-01 24:30", "no such time"),
        ("2027-03-01 14:30 AM", "AM or PM"),
        ("2027-03-01 14:30 IST", "not on IST"),
        ("2027-03-01 08:00-16:00", "one time only"),
        ("Tue 2027-03-01", "is a Monday"),
        ("1 Foo 2027", "not a known month"),
        ("8.25", "not a date or time"),
        ("March 1", "not a date or time"),
        ("March 2027", "not a date or time"),
        ("1 Mar 22:15:00", "not a date or time"),
    ],
)
def test_dates_that_are_not_guessed(text, cause):
    with pytest.raises(BadCell, match=cause):
        stamp(text)


@pytest.mark.parametrize(
    "text",
    [
        "90",
        "89.01",
        "89,5",
        "1:30",
        "01:29:01",
        "90 min",
        "90'",
        "1.5 h",
        "1h30",
        "1 hr 30 mins",
        "PT1H30M",
        "9e1",
    ],
)
def test_ninety_minutes(text):
    assert read_duration(text, ".") == 90


def test_durations_round_up_but_not_for_float_noise_and_keep_their_sign():
    assert [read_duration(text, ".") for text in ("30.000000000000004", "30.001", "-0.5")] == [30, 31, -1]
    assert read_duration("1.1", ".", in_hours=True) == 66


def test_three_digits_after_a_mark_need_the_decimal_mark_to_be_known():
    assert read_number("1,234", ",") == read_number("1.234", ".") == 1.234
    assert read_number("1,234", ".", settled=True) == read_number("1 234", "") == 1234
    assert read_number("1.234,5", "") == read_number("1,234.5", "") == 1234.5
    assert read_number("0,125", "") == 0.125
    for text, marks in (("1,234", "."), ("1.234", ","), ("1.234", "")):
        with pytest.raises(BadCell, match="Set decimal"):
            read_number(text, marks)


@pytest.mark.parametrize("text", ["1.7", "inf", "1_0", "two", "1,2,3"])
def test_what_is_no_count(text):
    with pytest.raises(BadCell):
        read_count(text, ".")


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("13:00 \u2013 17:00; 6:00-12:00", "06:00-12:00, 13:00-17:00"),
        ("7am to 3:30pm", "07:00-15:30"),
        ("8:00-5:00 PM", "08:00-17:00"),
        ("6-14", "06:00-14:00"),
        ("22:00-4:00", "22:00-04:00"),
        ("06:00-02:00", "06:00-02:00"),
        ("1800-2400", "18:00-24:00"),
        ("06:00:30-11:59:59", "06:01-11:59"),
        ("24/7", None),
    ],
)
def test_gate_hours(text, hours):
    assert read_gate_hours(text) == hours


@pytest.mark.parametrize(
    "text", ["8-5", "8:00-5:00", "1:00-5:00 pm", "00:00-00:00", "Mon-Fri 8-5", "closed", ","]
)
def test_gate_hours_that_are_not_guessed(text):
    with pytest.raises(BadCell):
        read_gate_hours(text)


def test_ids_stay_text():
    cells = ["00042", "58.0", "58,00", "1.10", "1E5", '="00058"', "\xa0A\u200b ", "NA", "'=A", "'t Hof"]
    ids = ["00042", "58", "58", "1.10", "1E5", "00058", "A", "NA", "=A", "'t Hof"]
    assert [read_id(tidy(cell, is_text=True)) for cell in cells] == ids
    with pytest.raises(BadCell, match="rounded this id"):
        read_id("1.23457E+11")


def test_words_are_looked_up_and_never_guessed():
    assert read_word("Medicated", LOAD_TYPES, {}) == "medical"
    assert read_word("ORGANIC", LOAD_TYPES, {"organic": "natural"}) == "natural"
    assert read_word("Canceled", STATUSES, {}) == "cancelled"
    for word in ("non-medicated", "med", "regular?", "natrual"):
        with pytest.raises(BadCell, match=r"\[load_types\]"):
            read_word(word, LOAD_TYPES, {})


PIECES = [
    *"0123456789:.,-+/ 'TZhmsap\u0663\u00b2",
    "2027",
    "03",
    "12",
    "24",
    "mar",
    "mon ",
    "pm",
    "e9",
    "cst",
    "st",
]


@settings(derandomize=True, database=None, max_examples=500, deadline=None)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=14).map("".join))
def test_any_text_gives_a_value_or_a_bad_cell(text):
    for reader in (stamp, read_gate_hours, read_id, lambda cell: read_duration(cell, ".")):
        with suppress(BadCell):
            assert isinstance(reader(text), tuple | str | int | None)
