"""A simulated cohort with a sample sheet."""

import numpy as np
from scipy import stats

import thp_core as thp
from tests.helpers import file, table


def cohort(**columns):
    """Simulated patients, whose age follows one gene and whose hazard follows the same."""
    frame, random = table((70, 50), 20, seed=2), np.random.default_rng(0)
    driver = stats.zscore(frame.G0)
    sheet = {
        "age": (60 + 8 * driver + random.normal(0, 4, 120)).round(),
        "stage": random.choice(["I", "II", "III"], 120),
        "site": frame.subtype.map({"A": "north", "B": "south"}),
        "OS_MONTHS": np.ceil(random.exponential(20 * np.exp(-driver))),
        "OS_STATUS": random.choice(["1:DECEASED", "0:LIVING"], 120, p=[0.7, 0.3]),
    }
    return frame.drop(columns="subtype"), frame[["subtype"]].assign(**sheet | columns)


def network(subject=None, **columns):
    values, sheet = cohort(**columns)
    data = thp.load(file(values), file(sheet, "sheet.csv"), "subtype", subject=subject)
    return thp.fit(data).test()
