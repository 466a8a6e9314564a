"""PyDESeq2 with its defaults, on one core, as the peer of the levels of counts."""

import warnings

import pandas as pd
from pydeseq2.dds import DeseqDataSet
from pydeseq2.ds import DeseqStats


def deseq_q_values(counts: pd.DataFrame, sheet: pd.DataFrame) -> pd.Series:
    """`counts` is genes × samples. The sheet's last column holds the two groups, and any other is
    adjusted for.
    """
    group = sheet.columns[-1]
    design = "~" + " + ".join(sheet.columns)
    with warnings.catch_warnings(action="ignore"):  # of few degrees of freedom, for every cut
        model = DeseqDataSet(counts=counts.T, metadata=sheet, design=design, n_cpus=1, quiet=True)
        model.deseq2()
        test = DeseqStats(model, contrast=[group, *sheet[group].unique()], n_cpus=1, quiet=True)
        test.summary()
    return test.results_df.padj
