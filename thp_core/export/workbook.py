"""The workbook of an analysis: its tables, and a sheet that says how they were made."""

import pandas as pd

from thp_core.analyses.declared import findings_of, notes_of
from thp_core.data.notice import sentences
from thp_core.export.methods import methods_paragraph
from thp_core.export.result_tables import sheets
from thp_core.export.spreadsheets import workbook_bytes
from thp_core.network.network import NetworkRecord
from thp_core.network.summary import links_sentence, settings_table


def workbook(net: NetworkRecord) -> bytes:
    rows = [("Data", net.data.title), ("Result", links_sentence(net))]
    rows += [(found.title, found.sentence) for found in findings_of(net)]
    rows += settings_table(net).items()
    rows.append(("Genes", net.names.summary))
    rows += [("Notice", notice) for notice in sentences(notes_of(net))]
    rows += [("Methods", paragraph) for paragraph in methods_paragraph(net).strip().split("\n\n")]
    return workbook_bytes(sheets(net) | {"about": pd.DataFrame(rows, columns=["item", "value"])})
