"""The workbook of an analysis, and its precision matrices as a table."""

import numpy as np
import pandas as pd

from thp_core.export.findings import all_settings, answers
from thp_core.export.methods import methods_paragraph
from thp_core.export.result_tables import sheets
from thp_core.export.spreadsheets import workbook_bytes
from thp_core.network.network import Network
from thp_core.network.tables import gene_names


def precision_table(net: Network) -> pd.DataFrame:
    """The diagonal and the edges of each group's matrix. All other entries are zero."""
    diagonal, genes = np.arange(len(net.degrees)), gene_names(net)
    a, b = np.concatenate([diagonal, net.linked.a]), np.concatenate([diagonal, net.linked.b])
    values = {
        f"precision_{group}": matrix[a, b] for group, matrix in net.precision(sparse=True).items()
    }
    return pd.DataFrame({"gene_a": genes[a], "gene_b": genes[b], **values})


def workbook(net: Network) -> bytes:
    about = {"Data": net.fit.data.title, "Result": net.summary, **answers(net), **all_settings(net)}
    about |= {"Genes": net.fit.data.names.summary}
    rows = [*about.items(), *(("Notice", notice) for notice in net.notices)]
    rows += [("Methods", paragraph) for paragraph in methods_paragraph(net).strip().split("\n\n")]
    return workbook_bytes(sheets(net) | {"about": pd.DataFrame(rows, columns=["item", "value"])})
