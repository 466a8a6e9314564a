"""The workbook of an analysis: its tables, and a sheet that says how they were made."""

import pandas as pd

from thp_core.analyses.declared import findings_of, notes_of
from thp_core.data.notice import sentences
from thp_core.export.methods import methods_paragraph
from thp_core.export.result_tables import sheets
from thp_core.export.spreadsheets import workbook_bytes
from thp_core.network.network import NetworkRecord
from thp_core.network.summary import links_sentence, settings_table

MOST_ROWS = 100_000  # of a sheet; a cell takes several times longer to write than in a CSV file


def workbook(net: NetworkRecord) -> bytes:
    rows = [("Data", net.data.title), ("Result", links_sentence(net))]
    rows += [(found.title, found.sentence) for found in findings_of(net)]
    rows += settings_table(net).items()
    rows.append(("Genes", net.names.summary))
    rows += [("Notice", notice) for notice in sentences(notes_of(net))]
    rows += [("Methods", paragraph) for paragraph in methods_paragraph(net).strip().split("\n\n")]
    tables = sheets(net)
    for name, table in tables.items():
        if len(table) > MOST_ROWS:
            file = "edges_annotated" if name == "edges" and net.names.are_genes else name
            sentence = (
                f"The table {name} has {len(table):,} rows, and this workbook takes tables of up to"
                f" {MOST_ROWS:,}. All of it is in {file}.csv."
            )
            tables[name] = pd.DataFrame({"note": [sentence]})
            rows.insert(2, ("Notice", sentence))
    return workbook_bytes(tables | {"about": pd.DataFrame(rows, columns=["item", "value"])})
