import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pandas as pd

import thp_core as thp
from thp_core.data.source import Source

ROOT = Path(__file__).parent.parent
LEUKAEMIA = ROOT / "sample_data/leukaemia.csv"
AWKWARD = [
    "=SUM(1,2)",
    "HLA*01*02",
    "<b>x</b>",
    "</script>",
    "Igκ & co",
    "a\"b'c",
    "a\tb",
    "a/b\\c",
    "SEPT2",
    "$x$ {b}",
]
AWKWARD_GROUPS = ["=1+1", "</script><i>*g*</i>/'\""]


def simulated(sizes=(30, 40), genes=20, seed=0, model="scale-free"):
    return thp.simulation.simulate(model, sizes, genes, seed=seed).data


def table(sizes=(24, 26), genes=8, seed=0):
    """Simulated samples in rows, with ids as the index and the groups in the first column."""
    values = (np.vstack(list(simulated(sizes, genes, seed).groups.values())) + 8).round(4)
    ids = pd.Index([f"P{i:02d}" for i in range(sum(sizes))], name="sample")
    frame = pd.DataFrame(values, ids, [f"G{j}" for j in range(genes)])
    frame.insert(0, "subtype", np.repeat(list("ABCDEF"[: len(sizes)]), sizes))
    return frame


def awkward_table():
    frame = table((60, 60), len(AWKWARD), seed=1)
    frame.columns = ["subtype", *AWKWARD]
    return frame.assign(subtype=frame.subtype.map(dict(zip("AB", AWKWARD_GROUPS, strict=True))))


def file(content, name="data.csv", **options):
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(lineterminator="\n", **options)
    return Source(name, content.encode() if isinstance(content, str) else content)


def for_rdata(content):
    """Its writer does not know the text type of pandas 3."""
    if isinstance(content, dict):
        return {name: for_rdata(value) for name, value in content.items()}
    if not isinstance(content, pd.DataFrame):
        return content
    text = [name for name, kind in content.dtypes.items() if kind == "str"]
    frame = content.astype(dict.fromkeys(text, object))
    if frame.index.dtype == "str":
        frame.index = frame.index.astype(object)
    return frame


def transposed(frame):
    """The same data as a genes-in-rows matrix and a label table."""
    return frame.drop(columns="subtype").T.rename_axis("gene"), frame[["subtype"]]


def assert_holds(data, frame):
    assert data.genes == list(frame.columns.drop("subtype"))
    assert list(data.groups) == sorted(set(frame.subtype))
    for group, x in data.groups.items():
        np.testing.assert_allclose(
            x, frame[frame.subtype == group].drop(columns="subtype"), rtol=1e-12
        )


def pairs(net):
    return {frozenset(pair) for pair in zip(net.edges.gene_a, net.edges.gene_b, strict=True)}


def noticed(result, *words):
    return any(all(word in notice for word in words) for notice in result.notices)


@contextmanager
def file_server(files, refusals=()):
    """Each (status, headers) in the list `refusals` is taken out to answer one request, before any
    file is served.
    """

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if refusals:
                status, headers = refusals.pop(0)
                self.send_response(status)
                for name, value in headers.items():
                    self.send_header(name, value)
                self.end_headers()
                return
            self.send_response(200 if self.path in files else 404)
            self.end_headers()
            self.wfile.write(files.get(self.path, b""))

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            # Left running on a closed socket, it would spin and slow every later test.
            server.shutdown()


def planted(factors, n=80, p=100, seed=0, strength=0.8):
    """Samples × genes, in which genes 2i and 2i + 1 are linked."""
    random = np.random.default_rng(seed)
    x = random.normal(size=(n, p))
    x[:, 1::2] += 0.7 * x[:, ::2]
    return x + strength * random.normal(size=(n, factors)) @ random.normal(size=(factors, p))


def small_table(sizes):
    frame = table((30,) * len(sizes))
    return frame[
        frame.groupby("subtype").cumcount()
        < frame.subtype.map(dict(zip("ABC", sizes, strict=False)))
    ]
