"""Reading the scenario file: order, sweeps, settings and mistakes."""

import pytest

from dax_model import InputError
from flows.inputs.sample import write_sample
from flows.scenarios.study import read_study
from tests.flows.scenarios.studies import at, scenarios_of, write

HIRE = 'add_shifts = { shift_start = "06:00", shift_end = "15:00" }\n'


def test_the_base_comes_first_whether_or_not_it_is_written(tmp_path):
    assert list(scenarios_of(tmp_path, "")) == ["base"]
    scenarios = scenarios_of(tmp_path, '[z]\n[a]\n[base]\ndescription = "today"')
    assert list(scenarios) == ["base", "z", "a"]
    assert scenarios["base"].description == "today"


def test_a_sweep_gives_every_combination_and_keeps_the_fixed_keys(tmp_path):
    study = '[s]\nremove_lines = "L1"\nsweep.add_lines = [0, 2]\nsweep.slot_min = [5, 30]'
    found = {
        name: (len(each.problem.lines), each.settings.slot_min)
        for name, each in scenarios_of(tmp_path, study).items()
    }
    assert found == {
        "base": (2, 15),
        "s (add_lines=0, slot_min=5)": (1, 5),
        "s (add_lines=0, slot_min=30)": (1, 30),
        "s (add_lines=2, slot_min=5)": (3, 5),
        "s (add_lines=2, slot_min=30)": (3, 30),
    }


def test_a_sweep_over_lists_and_over_a_key_inside_a_table(tmp_path):
    study = (
        f'[ill]\nsweep.remove_drivers = [[], ["Ann", "042"]]\n[hire]\n{HIRE}sweep.add_shifts.count = [0, 3]'
    )
    assert {name: len(each.problem.shifts) for name, each in scenarios_of(tmp_path, study).items()} == {
        "base": 2,
        "ill (remove_drivers=none)": 2,
        "ill (remove_drivers=Ann+042)": 0,
        "hire (count=0)": 2,
        "hire (count=3)": 5,
    }


def test_a_flag_overrides_dax_toml_and_a_scenario_overrides_the_flag_and_says_so(tmp_path):
    scenarios = scenarios_of(tmp_path, "[fine]\nslot_min = 5\n[other]", {"slot_min": 30, "seed": 7})
    assert [(each.settings.slot_min, each.settings.seed) for each in scenarios.values()] == [
        (30, 7),
        (5, 7),
        (30, 7),
    ]
    assert scenarios["fine"].notes == ("Its own slot_min = 5 is used, not the flag's 30.",)


def test_a_setting_that_only_runs_use_is_said_to_have_no_effect(tmp_path):
    [note] = scenarios_of(tmp_path, "[s]\nhorizon_hours = 8")["s"].notes
    assert note.startswith("horizon_hours has no effect")


def test_another_time_zone_reads_the_files_on_that_clock(tmp_path):
    scenarios = scenarios_of(tmp_path, '[east]\ntimezone = "America/New_York"')
    assert [each.problem.shifts[0].start for each in scenarios.values()] == [at("01 06:00"), at("01 05:00")]


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ("[s]\nremove_line = ['L1']", "[s] Unknown key 'remove_line'. Did you mean 'remove_lines'?"),
        ("[s]\nsweep.slot_mins = [5]", "Unknown key 'slot_mins'. Did you mean 'slot_min'?"),
        ("[s]\nremove_lines = ['L9']", "remove_lines: The plant has no line 'L9'."),
        ("[s]\nremove_drivers = [42]", "no driver '42'. Did you mean '042'?"),
        ("[s]\nremove_drivers = ['Zoe']", "It has drivers 042, Ann."),
        ("[s]\nremove_drivers = [1.5]", "write an id in quotation marks"),
        ("[s]\nadd_lines = ['L1']", "There is a line 'L1' already."),
        ("[s]\nadd_lines = -1", "add_lines = -1: give a number of lines"),
        ("[s]\nadd_lines = true", "add_lines = True"),
        ("[s]\nadd_lines = { bays = 2 }", "add_lines has the unknown key 'bays'. It takes line_id,"),
        ("[s]\nadd_lines = { last_load_type = 'wet' }", "add_lines.last_load_type = 'wet'"),
        ("[s]\nadd_shifts = 2", "add_shifts takes tables"),
        ("[s]\nadd_shifts = { shift_start = '06:00' }", "add_shifts needs shift_end."),
        (
            "[s]\nadd_shifts = { shift_start = 'dawn', shift_end = '09:00' }",
            "shift_start 'dawn' is not a time",
        ),
        ("[s]\nadd_shifts = { shift_start = 2027-03-01, shift_end = '09:00' }", "'2027-03-01' is not a time"),
        ("[s]\nadd_shifts = { shift_start = '06:00', shift_end = '06:00' }", "must be after shift_start"),
        ("[s]\nadd_shifts = { shift_start = '06:00', shift_end = '2027-03-01 09:00' }", "needs one too"),
        ("[s]\nadd_shifts = { shift_start = '2207-03-01 06:00', shift_end = '09:00' }", "Check its date."),
        ("[s]\nadd_shifts = { shift_start = '2027-03-14 02:30', shift_end = '09:00' }", "clock change"),
        ("[s]\nadd_shifts = {driver_id='X', count=2, shift_start='6am', shift_end='9am'}", "is one person"),
        ("[s]\nscale_drive_times = 0", "scale_drive_times = 0"),
        ("[s]\nscale_drive_times = nan", "scale_drive_times = nan"),
        ("[s]\nwiden_gates_min = [30, 60]", "write sweep.widen_gates_min = [...]"),
        ("[s]\nslot_min = 7", "[s] Setting slot_min = 7"),
        ("[s]\nsolver = 'nonesuch'", "Pyomo knows no solver 'nonesuch'"),
        ("[s]\nsweep = [1, 2]", "Write a sweep as a key with a list of values"),
        ("[s]\nsweep.seed = []", "sweep.seed needs a list of values"),
        ("[s]\nseed = 1\nsweep.seed = [2]", "seed is both set and swept"),
        ("[s]\nsweep.add_shifts.count = [2]", "needs the scenario to give add_shifts as a table"),
        ("[s]\nsweep.seed = [1, 1]", "2 scenarios are named 's (seed=1)'"),
        (f"[s]\nsweep.seed = {[*range(40)]}\nsweep.add_lines = {[*range(40)]}", "past 1,000 scenarios"),
        ("[base]\nadd_lines = 1", "The base is the plant as it is."),
        ("add_lines = 1", "[add_lines] This is not a table."),
        ('["\\u001b[2J"]', "['\\x1b[2J'] A scenario's name must be one line of visible text."),
        ("[s", "is not valid TOML"),
    ],
    ids=lambda text: text[:40],
)
def test_a_mistake_is_named(tmp_path, study, message):
    with pytest.raises(InputError) as raised:
        scenarios_of(tmp_path, study)
    assert message in str(raised.value)


def test_all_mistakes_come_together_and_a_sweep_does_not_repeat_one(tmp_path):
    study = "[a]\nremove_lines = ['X', 'Y']\ngap = 2\n[b]\nremove_drivers = 'Z'\nsweep.seed = [1, 2, 3]"
    with pytest.raises(InputError) as raised:
        scenarios_of(tmp_path, study)
    assert [line.split()[0] for line in str(raised.value).splitlines()[1:]] == ["[a]", "[a]", "[a]", "[b]"]


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"other\.toml is not a file"):
        read_study(write(tmp_path, ""), tmp_path / "other.toml", {})


def test_each_scenario_of_the_sample_plant_changes_it(tmp_path):
    write_sample(tmp_path)
    base, *others = read_study(tmp_path, tmp_path / "scenarios.toml", {}, strict=True).scenarios
    assert others
    assert all(other.problem != base.problem for other in others)
