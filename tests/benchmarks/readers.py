"""Reading alone, without the calculation."""

from tests.benchmarks.measuring import python
from tests.benchmarks.registers import write_register


def _beside_pandas(file):
    read = f"inventory.read_population(open({str(file)!r}, 'rb').read(), accept='herd_size')"
    beside = f"import pandas; pandas.read_csv({str(file)!r})"
    return python(f"import inventory; {read}"), python(beside)


def read_register(folder):
    """Reading a million herds, each with its own mix | `pandas.read_csv` on that file"""
    return _beside_pandas(write_register(folder / "read.csv", 10**6))
