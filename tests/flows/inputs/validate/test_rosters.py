"""Rosters as spreadsheets have them. 1 March 2027 is a Monday."""

import pytest

from tests.flows.plant_files import padding, problems, read, refusal, rows_of, take, write

CODES = '[shift_codes]\nE = "06:00-14:00"\nN = "22:00-06:00"\nU = "off"\n'
WEEK = [("Ann", "01 06:00", "01 14:00"), ("Ann", "02 06:00", "02 14:00"), ("Bob", "03 22:00", "04 06:00")]
LAYOUTS = {
    "a title, weekdays, totals and a legend": """Roster,from,2027-03-01,to,2027-03-03
        ,,Mon,Tue,Wed,
        No,Driver,2027-03-01,2027-03-02,2027-03-03,Hours
        1,Ann,E,6am-2pm,Annual leave,16
        2,Bob,U,,n,8
        ,Total,1,1,1,24
        Legend
        ,F,Holiday cover""",
    "a block for each few days": """,1 Mar 2027,2 Mar 2027
        ,Mon,Tue
        Ann,0600-1400,06:00 \u2013 14:00
        ,3 Mar 2027,4 Mar 2027
        Bob,N,-""",
    "weekdays and no year": "Driver,Mon 1 Mar,Tue 2 Mar,Wed 03/03\nAnn,E,E,\nBob,,,N",
    "the days of a month": "March 2027\nName,1,2,3,4,5,6,7\nAnn,E,E,,,,,\nBob,,,N,,,,",
    "weekdays and a week": """Driver,Week starting,Mon,Tue,Wed,Thu,Fri
        Ann,2027-03-01,E,E,,,
        Bob,2027-03-01,,,N,,""",
    "weekdays under a title": "Week of: 1 March 2027\nName,Mon,Tue,Wed,Thu,Fri\nAnn,E,E,,,\nBob,,,N,,",
    "French": """Planning 2027
        Chauffeur;lun. 01/03;mar. 02/03;mer. 03/03
        Ann;6h-14h;6h00 à 14h00;Congés payés
        Bob;Repos;RTT;22h-06h""",
    "German": """Dienstplan 2027
        Name;Pers.-Nr.;Mo;Di;Mi;Std.
        ;;01.03.;02.03.;03.03.;
        Ann;101;6-14 Uhr;06.00-14.00;Urlaub;16
        Bob;102;frei;krank;N;8
        Besetzung;;1;1;1;""",
    "Spanish": "Marzo 2027\nConductor;1;2;3;4;5;6;7\n;L;M;X;J;V;S;D\nAnn;E;E;Libre;;;;\nBob;;;N;Baja;;;",
    "three columns a day": """,2027-03-01,,,2027-03-02,,,2027-03-03,,
        Driver,In,Out,Hours,In,Out,Hours,In,Out,Hours
        Ann,6:00,14:00,8,6:00,14:00,8,Sick,,0
        Bob,,,0,,,0,22:00,6:00,8""",
    "pairs with no headings": """Driver,2027-03-01,,2027-03-02,,2027-03-03,
        Ann,6:00,14:00,E,,,
        Bob,,,,,22:00,6:00""",
    "a row for the start and one for the end": """Driver,,2027-03-01,2027-03-02,2027-03-03
        Ann,Start,06:00,06:00,OFF
        ,End,14:00,14:00,
        ,Hours,8,8,0
        Bob,Start,,,22:00
        ,End,,,06:00""",
    "dates down": """Week of,2027-03-01
        Day,Date,Ann,Bob,Notes
        Mon,2027-03-01,E,,wet
        Tue,2027-03-02,E,X,
        Wed,2027-03-03,,N,""",
    "dates down in pairs": """,Ann,,Bob,
        Date,Start,End,Start,End
        2027-03-01,06:00,14:00,OFF,
        2027-03-02,06:00,14:00,,
        2027-03-03,,,22:00,06:00""",
    "a list of codes and leave": """Driver,Date,Shift,Start,End
        Ann,2027-03-01,E,,
        Ann,2027-03-02,Early,06:00,14:00
        Ann,2027-03-03,Holiday,06:00,14:00
        Bob,2027-03-02,,A/L,
        Bob,2027-03-03,,N,""",
    "weekdays less days off": """driver_id,date,end_date,weekdays,shift_start,shift_end
        Ann,2027-02-27,2027-03-05,Mon-Fri,06:00,14:00
        Ann,3 March 2027,2027-03-05,,Vacation,
        Bob,2027-03-01,2027-03-03,Wed,22:00,06:00""",
}


def shifts(outcome):
    return rows_of(outcome.tables.shifts, "driver_id", "shift_start", "shift_end")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_shifts(tmp_path, layout):
    outcome = read(write(tmp_path, shifts=LAYOUTS[layout] + "\n", toml=CODES), strict=True)
    assert shifts(outcome) == WEEK


def test_a_grid_gives_trucks_and_split_shifts_and_clears_its_empty_days(tmp_path):
    stored = take(tmp_path).tables
    grid = "Driver,Truck,2027-03-01,2027-03-02\nD1,T1,,22:00-02:00 / 03:00-05:00\n"
    assert rows_of(
        take(tmp_path, stored, shifts=grid).tables.shifts, "shift_start", "shift_end", "truck_id"
    ) == [
        ("02 22:00", "03 02:00", "T1"),
        ("03 03:00", "03 05:00", "T1"),
    ]


def test_a_cell_that_is_no_shift_is_named_and_keeps_the_stored_shift(tmp_path):
    stored = take(tmp_path).tables
    grid = "Driver,2027-03-01\nD1,L\nD2,9-5\n" + padding("X{},06:00-14:00")
    outcome = take(tmp_path, stored, shifts=grid)
    assert "[shift_codes]" in problems(outcome)[2, "2027-03-01"]
    assert "two ways" in problems(outcome)[3, "2027-03-01"]
    assert shifts(outcome)[:2] == rows_of(stored.shifts, "driver_id", "shift_start", "shift_end")


@pytest.mark.parametrize(
    ("roster", "cause"),
    [
        ("Driver,1 Mar,2 Mar\nAnn,E,E", "has no year"),
        ("December 2026\nDriver,31 Dec,1 Jan\nAnn,E,E", "another year"),
        ("Driver,Mon,Tue,Wed,Thu,Fri\nAnn,E,E,E,E,E", "weekdays with no dates"),
        ("Driver,01/03/2027,02/03/2027\nAnn,E,E", "date_order"),
        ("Driver,2027-03-01,2027-03-02\nAnn,X,X", "[shift_codes]"),  # The crosses mark work here.
        ("driver,date,weekdays,start,end\nAnn,2027-03-01,Mon-Fri,06:00,14:00", "column end_date"),
        ("driver,date,end_date,weekdays,shift\nAnn,2027-03-01,2027-03-05,Sat,E", "None of these days"),
    ],
)
def test_what_a_roster_leaves_open_is_asked_for(tmp_path, roster, cause):
    assert cause in str(refusal(tmp_path, shifts=roster + "\n", toml=CODES))


@pytest.mark.parametrize(
    ("roster", "warning"),
    [
        ("Name,Surname,Date,Shift\nAnn,Lee,2027-03-01,E\nAnn,Ray,2027-03-02,E", 'driver_id = "Surname"'),
        ("Depot,Who,2027-03-01,2027-03-02\nNorth,Ann,E,\nNorth,Bob,N,E", 'driver_id = "Who"'),
        ("Driver,Note,2027-03-01,2027-03-02\nAnn,,E,\nBob,Long-term sick,N,E", "'Note' is not read"),
        ("Driver,Date,Shift,Break\nAnn,2027-03-01,E,0.5", "(h) for hours"),
    ],
)
def test_what_a_roster_may_mean_otherwise_gets_a_warning(tmp_path, roster, warning):
    [said] = take(tmp_path, shifts=roster + "\n", toml=CODES).warnings
    assert warning in said
