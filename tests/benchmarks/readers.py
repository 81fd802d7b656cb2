"""Reading alone, without the calculation."""

import numpy as np
import pandas as pd

from tests.benchmarks.measuring import python
from tests.benchmarks.registers import write_register


def _beside_pandas(file):
    read = f"inventory.read_population(open({str(file)!r}, 'rb').read(), accept='herd_size')"
    beside = f"import pandas; pandas.read_csv({str(file)!r})"
    return python(f"import inventory; {read}"), python(beside)


def read_register(folder):
    """Reading a million herds, each with its own mix | `pandas.read_csv` on that file"""
    return _beside_pandas(write_register(folder / "read.csv", 10**6))


def read_blanks(folder):
    """Reading 100,000 herds with seven optional columns, each half blank | `pandas.read_csv`"""
    file = write_register(folder / "blanks.csv", 10**5, own_numbers=True)
    random, herds = np.random.default_rng(1), pd.read_csv(file)
    herds = herds.assign(
        temperature_c=random.uniform(5, 25, len(herds)).round(1),
        climate_zone="warm_temperate_moist",
        productivity=random.choice(["high", "low"], len(herds)),
        manure_exported_pct=random.integers(0, 50, len(herds)),
    )
    for name in herds.columns[-7:]:
        herds[name] = herds[name].mask(random.random(len(herds)) < 0.5)
    herds.to_csv(file, index=False)
    return _beside_pandas(file)
