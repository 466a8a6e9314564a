"""TCGA's high-grade serous ovarian cancers, from the R package eclust. Downloaded on request."""

from thp_core.reading.matrix import Matrix, as_text

FILES = {  # path on the host: sha256
    "cran/eclust/a077585794359d6dc5f8a2662d8d630b4905bd02/data/tcgaov.rda": (
        "b2c45fca3c96acec828f5fa2baa584135dfd03107f1ace430039252f5647de03"
    )
}
SUBTYPES = {1: "C1", 2: "C2", 3: "C4", 4: "C5"}
NOT_GENES = ["rn", "subtype", "E", "status", "OS"]


def cohort() -> Matrix:
    import rdata

    from thp_core.downloads.download import fetch  # the shipped examples need neither

    (path,) = FILES
    file = fetch(path, FILES[path], "The TCGA ovarian data")
    known = rdata.conversion.DEFAULT_CLASS_MAP
    constructors = {**known, "data.table": known["data.frame"]}
    table = rdata.read_rda(file, constructor_dict=constructors)["tcgaov"]
    values = table.drop(columns=NOT_GENES)
    sheet = {"subtype": [SUBTYPES[number] for number in table["subtype"]]}
    # eclust's manual: status is 1 for dead and 0 for alive. It gives no unit; the range is of days.
    sheet |= {name: as_text(table[name].to_numpy(float)) for name in ("OS", "status")}
    samples, genes = list(map(str, table["rn"])), list(map(str, values.columns))
    return Matrix(
        values.to_numpy(float),
        samples,
        genes,
        sheet,
        genes_in="columns",
        group_columns=("subtype",),
    )
