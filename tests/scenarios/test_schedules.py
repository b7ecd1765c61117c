import pytest
from support.scenario_files import RUNS, TINY, TRANSFERS, save, save_schedule
from ullage.network import Run, Schedule, Transfer
from ullage.scenarios import InputError, load, read_schedule, write_schedule


@pytest.fixture
def tiny(tmp_path):
    return load(save(tmp_path))


def faults_in(folder, scenario):
    with pytest.raises(InputError) as caught:
        read_schedule(folder, scenario)
    return [str(fault) for fault in caught.value.faults]


@pytest.mark.parametrize(
    ("row", "end"),
    [
        ('still,normal,0.5,"1,200"', 1200),
        ("still;normal;0,5;1.200", 1200),
        ("still;normal;0,5;1,200", 1.2),
        ("still,normal,0,1.200", 1.2),
        ("still;normal;0;1 200,5", 1200.5),
    ],
)
def test_the_table_settles_its_decimal_mark(tmp_path, tiny, row, end):
    header = "unit,mode,start,end".replace(",", row[5])
    assert read_schedule(save_schedule(tmp_path, f"{header}\n{row}"), tiny).runs[0].end == end


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("stil,normal,0,1", "Did you mean 'still'?"),
        ("still,norml,0,1", "Did you mean 'normal'?"),
        ("still,normal,0,", "end: the cell is empty"),
        ("still,normal,nan,1", "not a usable number"),
        ("still,normal,0,1e999", "not a usable number"),
        ("still,normal,0,1,5", "this row has 5"),
        ("still,normal", "this row has 2"),
        ('still,normal,0,"1,200"', "could be 1.2 or 1200"),
    ],
)
def test_faulty_rows(tmp_path, tiny, row, words):
    (fault,) = faults_in(save_schedule(tmp_path, f"unit,mode,start,end\n\n{row}"), tiny)
    assert "runs.csv:3: " in fault and words in fault


def test_faults_of_both_tables_come_at_once(tmp_path, tiny):
    save_schedule(tmp_path, RUNS.replace("start", "strat"), TRANSFERS.replace("ship", "shop"))
    missing, unknown = faults_in(tmp_path, tiny)
    assert "runs.csv:1" in missing and "Rename 'strat'" in missing
    assert "transfers.csv:5" in unknown


def test_broken_rules_are_left_to_the_audit(tmp_path, tiny):
    save_schedule(tmp_path, transfers=TRANSFERS + "flare,still,diesel,9,-2,-5\n")
    assert read_schedule(tmp_path, tiny).transfers[-1] == ("flare", "still", "diesel", 9, -2, -5)


@pytest.mark.parametrize("name", ["=1+1", "-x", "@a", "'=a", "'a", 'a,"b";c', "010", "Öl", "unit"])
def test_names_and_numbers_round_trip_and_no_cell_is_a_formula(tmp_path, name):
    scenario = load(save(tmp_path, TINY.replace("still", "'" + name.replace("'", "''") + "'")))
    schedule = Schedule(
        (Run(name, "normal", 1.125, 2.375),), (Transfer(name, "flare", "gas", 1e-9, 0.1 + 0.2, 7),)
    )
    write_schedule(schedule, tmp_path / "out")
    assert read_schedule(tmp_path / "out", scenario) == schedule
    assert (tmp_path / "out/runs.csv").read_text("utf-8").splitlines()[1][0] not in "=+-@"


def test_a_failed_write_leaves_the_old_schedule_whole(tmp_path):
    save(tmp_path, RUNS, "runs.csv")
    (tmp_path / "transfers.csv").mkdir()
    with pytest.raises(InputError, match="is a folder"):
        write_schedule(Schedule(), tmp_path)
    assert (tmp_path / "runs.csv").read_text() == RUNS
    assert len(list(tmp_path.iterdir())) == 2
