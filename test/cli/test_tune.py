import json
import re
from dataclasses import replace

import pytest

from vector_observer.cli.main import main
from vector_observer.files import parameter_file
from vector_observer.logs.write import write_recording
from vector_observer.simulation.sensors import flight


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "logs").mkdir()
    for seed in range(3):
        write_recording(flight(12, 25.0, seed).recording, tmp_path / "logs" / f"{seed}.csv")
    bare = replace(flight(12, 25.0).recording, reference=None)
    write_recording(bare, tmp_path / "logs" / "bare.csv")


def test_evaluate_confirms_the_held_out_error(tmp_path, capsys):
    options = ["--preset", "paper", "-p", "world_frame:=ned", "--skip", "1", "--runs", "16"]
    assert main(["tune", "logs", *options]) == 0
    out = capsys.readouterr().out
    assert "left out bare.csv: the recording has no reference" in out
    assert "first 1 s skipped" in out
    values = parameter_file.load("tuned.yaml")
    assert (values["preset"], values["world_frame"]) == ("paper", "ned")
    assert {path.name for path in tmp_path.iterdir()} == {"logs", "tuned.yaml"}

    name, before, after = re.search(r"held out.*\n  (\S+) +(\S+) -> (\S+)", out).groups()
    assert float(after) < float(before)
    main(["evaluate", f"logs/{name}", "--params", "tuned.yaml", "--skip", "1", "--json"])
    (entry,) = json.loads(capsys.readouterr().out)["recordings"]
    rmse = entry["scores"]["vector_observer"]["total"]["rmse"]
    assert rmse == pytest.approx(float(after), abs=0.006)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["logs/bare.csv"], "no reference"), (["logs", "-o", "logs/1.csv"], "overwrite an input")],
)
def test_refusal(tmp_path, capsys, arguments, cause):
    assert main(["tune", *arguments]) == 1
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "tuned.yaml").exists()
