"""A run from a script or a notebook."""

import pytest

from pytest_uwb.api import InputError
from pytest_uwb.script import evaluate


def test_evaluate_returns_the_record_prints_nothing_and_can_be_called_again(examples, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for clause, measurand in (("5.3.2", "mean_psd"), ("5.3.4", "peak_psd")):
        record = evaluate(examples / "recorded" / "device.yaml", options=[f"--clause={clause}"])
        assert (record.verdict, [result.measurand for result in record.results]) == ("pass", [measurand])
    with pytest.raises(InputError, match=r"missing\.yaml"):
        evaluate("missing.yaml")
    assert capsys.readouterr() == ("", "")
