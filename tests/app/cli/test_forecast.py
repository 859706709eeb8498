import pytest

HISTORY = "date,retailer,delivery\n2026-03-01,007,10\n2026-03-02,007,10\n2026-03-02,=A1,3\n2025-01-01,gone,4\n"


@pytest.fixture
def run(hubroute, tmp_path):
    def run(*arguments, history=HISTORY):
        (tmp_path / "history.csv").write_text(history)
        return hubroute("forecast", "history.csv", *arguments)

    return run


def test_every_retailer_gets_a_row_for_every_day_without_a_database(run, tmp_path):
    done = run("--days", "2", "--output", "out.csv", "--return-ratio", "0.5")
    assert done.returncode == 0, done.stderr
    assert "no recent quantity for 'gone'" in done.stderr
    rows = [f"2026-03-0{day},{order}" for day in (3, 4) for order in ("007,10,5", "'=A1,3,1.5000", "gone,0,0")]
    assert (tmp_path / "out.csv").read_text().splitlines() == ["date,retailer,delivery,pickup", *rows]
    assert not (tmp_path / "data").exists()


def test_an_ambiguous_date_is_refused_until_its_order_is_given(run):
    history = "date,retailer,delivery\n03/04/2026,A,1\n"
    assert "--date-order" in run(history=history).stderr
    assert run("--date-order", "dmy", history=history).stdout.splitlines()[1] == "2026-04-04,A,1,0"


@pytest.mark.parametrize(
    ("arguments", "history", "cause"),
    [
        (["--output", "history.csv"], HISTORY, "it is the history"),
        (["--return-ratio", "nan"], HISTORY, "return_ratio"),
        (["--output", "out.csv"], HISTORY + "2026-03-03,007,many\n", "row 6"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(run, tmp_path, arguments, history, cause):
    done = run(*arguments, history=history)
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == [history]
