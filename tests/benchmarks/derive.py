"""Long logs of measurements, made up."""

import numpy as np
import pandas as pd

from tests.benchmarks.measuring import BARNLEDGER, process, python

A_YEAR_OF_MINUTES, A_WEEK_OF_SECONDS = 525_600, 604_800


def _times(count, seconds):
    return np.datetime_as_string(np.datetime64("2023-01-01T00:00:00") + np.arange(count) * seconds)


def _pandas_on(file):
    return python(f"import pandas; pandas.read_csv({str(file)!r})")


def _barn(folder, rows):
    random, file = np.random.default_rng(0), folder / f"house {rows}.csv"
    day = np.sin(np.arange(rows) * 2 * np.pi / 1440)
    log = {
        "time": _times(rows, 60),
        "inside [ppm]": random.normal(12 + 3 * day),
        "outside [ppm]": random.uniform(0.1, 0.4, rows),
        "airflow [m3/h]": random.normal(30_000 + 8000 * day, 900),
        "temperature [degC]": random.normal(21, 2, rows),
        "animals": 20_000,
    }
    pd.DataFrame(log).round(3).to_csv(file, index=False)
    return process(BARNLEDGER, "derive", "barn", file, "--gas", "NH3", "--format", "json"), file


def house_log(folder):
    """A house's year of minutes, as JSON | `pandas.read_csv` on that file"""
    work, file = _barn(folder, A_YEAR_OF_MINUTES)
    return work, _pandas_on(file)


def house_log_scaling(folder):
    """A house's 2,000,000 minutes | 200,000"""
    return [_barn(folder, rows)[0] for rows in (2_000_000, 200_000)]


def chamber_log(folder):
    """A week at 1 Hz with 2,016 closures, as JSON | `pandas.read_csv` on that file"""
    random, times = np.random.default_rng(0), _times(A_WEEK_OF_SECONDS, 1)
    log, closures = folder / "analyser.csv", folder / "closures.csv"
    closure, second = np.divmod(np.arange(len(times)), 300)
    slope, kappa = random.uniform((0.1, 1e-4), (1, 6e-3), (closure[-1] + 1, 2))[closure].T
    levels = random.normal(420 - slope * np.expm1(-kappa * second) / kappa, 0.4)
    pd.DataFrame({"time": times, "co2 [ppm]": levels.round(3)}).to_csv(log, index=False)
    starts = pd.DataFrame({"series": closure[::300] % 12, "start": times[::300]})
    starts.to_csv(closures, index=False)
    flags = ["--length=180", "--height=0.2", "--temperature=18", "--format=json"]
    work = process(BARNLEDGER, "derive", "chamber", log, "--closures", closures, *flags)
    return work, _pandas_on(log)
