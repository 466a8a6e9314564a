"""Packs three GMT files into the tables of thp_core/knowledge.

python -m scripts.pack_gene_sets FOLDER

The folder holds cell_types.gmt, hallmark.gmt and reactome.gmt, made as tables/NOTICE.md describes.
"""

import lzma
import sys
from pathlib import Path

from thp_core.knowledge.store import TABLES, table


def main(folder: Path) -> None:
    approved = set(table("human").symbol)
    for name in ("cell_types", "hallmark", "reactome"):
        lines = ["id\tterm\tgenes\n"]
        for line in (folder / f"{name}.gmt").read_text(encoding="utf-8").splitlines():
            term, described, *genes = line.split("\t")
            if unknown := set(genes) - approved:
                sys.exit(f"{term} in {name}.gmt has unknown symbols: {sorted(unknown)}")
            set_id = "" if name == "cell_types" else described
            lines.append(f"{set_id}\t{term}\t{' '.join(genes)}\n")
        packed = lzma.compress("".join(lines).encode(), preset=9)
        (TABLES / f"{name}.tsv.xz").write_bytes(packed)
        print(f"{name}: {len(lines) - 1:,} sets, {len(packed) / 1e3:.0f} kB")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
