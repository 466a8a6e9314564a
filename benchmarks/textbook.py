"""Levels of published studies that courses teach with, beside limma's answers.

python -m benchmarks.textbook
"""

import tempfile
from pathlib import Path

import pandas as pd
import rdata

import thp_core as thp
from benchmarks.common import finish, public_file, show, target


def textbook(name: str) -> Path:
    return public_file(f"textbook/{name}")


def passing(table: pd.DataFrame) -> set[str]:
    return set(table.index[table.q_value <= 0.05])


def beside_limma(study: str, levels: pd.DataFrame, answer: str = "limma") -> dict[str, object]:
    own = levels.set_index("gene").dropna(subset="p_value")
    limma = pd.read_csv(textbook(f"{study}/{answer}.csv.gz"), index_col=0)
    row = {
        "study": study,
        "tested": len(own),
        "limma_tested": len(limma),
        "pass": len(passing(own)),
        "limma_pass": len(passing(limma)),
        "jaccard": len(passing(own) & passing(limma)) / len(passing(own) | passing(limma)),
        "first": own.p_value.idxmin(),
        "limma_first": limma.p_value.idxmin(),
    }
    if "log2_change" in limma:
        row["change_99"] = (own.log2_change - limma.log2_change).abs().quantile(0.99)
    return row


def airway() -> pd.DataFrame:
    counts = textbook("airway/airway_rawcounts.csv.gz")
    sheet = textbook("airway/airway_metadata.csv")
    return thp.load(counts, sheet, "dex", subject="celltype").levels()


def pasilla(folder: Path) -> pd.DataFrame:
    sheet = pd.read_csv(textbook("pasilla/pasilla_sample_annotation.csv"))
    sheet["file"] = sheet.file.str.removesuffix("fb")  # which the counts lack
    sheet.to_csv(folder / "sheet.csv", index=False)
    counts = textbook("pasilla/pasilla_gene_counts.tsv")
    return thp.load(counts, folder / "sheet.csv", "condition", covariates=["type"]).levels()


def fission() -> pd.DataFrame:
    data = thp.load(textbook("fission/fission.RData"), group="strain + minute")
    return data.levels(interaction=True)


def ubilength(folder: Path) -> pd.DataFrame:
    (table,) = rdata.read_rda(textbook("ubilength/UbiLength.rda"), default_encoding="utf8").values()
    table.columns = [title.replace("...", " + ").replace(".", " ") for title in table.columns]
    table.to_csv(folder / "proteinGroups.txt", sep="\t", index=False)  # as MaxQuant wrote it
    design = textbook("ubilength/UbiLength_ExpDesign.rda")
    return thp.load(folder / "proteinGroups.txt", design, "condition").levels(["Ubi6", "Ctrl"])


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        rows = [
            beside_limma("airway", airway()),
            beside_limma("pasilla", pasilla(Path(name))),
            beside_limma("fission", fission(), "limma_interaction"),
        ]
        proteins = ubilength(Path(name)).set_index("gene")
    table = show("Genes at an FDR of 5%, beside limma-voom", rows).dropna(subset="change_99")
    target("Jaccard index, at worst", table.jaccard.min(), least=0.9)
    target("99th percentile of the changes' difference, at worst", table.change_99.max(), most=0.15)

    enriched = set(pd.read_csv(textbook("ubilength/enriched.csv")).protein_ids)
    found = enriched & passing(proteins[proteins.higher_in == "Ubi6"])
    target(f"found of ubilength's {len(enriched)} enriched proteins", len(found), least=160)
    finish()


if __name__ == "__main__":
    main()
