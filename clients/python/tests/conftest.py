import os
from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture(scope="session")
def data_folder():
    """The series that come with the command."""
    return Path(os.environ["KALMONT"]).parents[2] / "data"


@pytest.fixture
def nile(data_folder):
    return pd.read_csv(data_folder / "nile.csv")
