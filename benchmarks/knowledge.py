"""What gene knowledge costs, and whether the names of modules are honest, on the TCGA ovarian
example.

python -m benchmarks.knowledge
"""

import time
from dataclasses import replace

import numpy as np

import thp_core as thp
from benchmarks.common import finish, show, target, timed
from thp_core.knowledge import store
from thp_core.knowledge.ontology import ontology
from thp_core.knowledge.set_collections import sets_of
from thp_core.modules.names import module_names


def main() -> None:
    net = thp.fit(thp.example("ovarian-tcga")).test()
    loading, _ = timed(
        lambda: [store.table(name) for name in ("human", "mouse", "interactions", "ontology")]
    )
    target("seconds to read all the tables", loading, most=0.5)
    store.table.cache_clear()
    seconds, _ = timed(lambda: (net.annotated(), net.module_summary()))
    target("seconds to annotate and name, tables included", seconds, most=2)

    random = np.random.default_rng(0)
    real = net._record.modules
    for cached in (store.table, ontology, sets_of):
        cached.cache_clear()
    store.table("human")  # the map needs it for its labels, with or without names
    start = time.process_time()
    module_names(replace(real, memo={}))
    target("CPU seconds to name, with reading the gene sets", time.process_time() - start, most=0.5)

    shuffled = [
        replace(real, membership=random.permutation(real.membership), memo={}) for _ in range(100)
    ]
    named = [
        names.term[names["size"] >= 3].notna().mean()
        for names in map(module_names, (real, *shuffled))
    ]
    show(
        "The share of modules of three or more genes with a term",
        [{"real": named[0], "shuffled": np.mean(named[1:])}],
    )
    target("named share of shuffled modules", float(np.mean(named[1:])), most=0.025)
    finish()


if __name__ == "__main__":
    main()
