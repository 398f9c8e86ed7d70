"""The same as an OpenHTF phase: python openhtf_phase.py MODEL SERIAL RUN.csv"""

import sys

import openhtf as htf
from openhtf.core.test_record import Outcome, TestRecord

import plumbline
from bench import measure


@htf.measures(htf.Measurement("moves_like_good_units").equals(True), htf.Measurement("log10_p"))
def dynamics(test: htf.TestApi, model: str, path: str) -> None:
    score = plumbline.Client().score(model, measure(path), serial=test.test_record.dut_id)
    test.measurements.moves_like_good_units = score.passed
    test.measurements.log10_p = score.log10_p
    test.logger.info(score.summary)
    test.attach("plot.svg", score.plot().encode(), mimetype="image/svg+xml")


if __name__ == "__main__":
    model, serial, path = sys.argv[1:]
    records: list[TestRecord] = []
    test = htf.Test(dynamics.with_args(model=model, path=path))
    test.add_output_callbacks(records.append)
    test.execute(test_start=lambda: serial)
    sys.exit({Outcome.PASS: 0, Outcome.FAIL: 1}.get(records[0].outcome, 2))
