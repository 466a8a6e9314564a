"""An analysis as a script that repeats it.

It uses only what docs/api.md lists, so that it runs on later versions.
"""

from thp_core.analyses.declared import results_of
from thp_core.analyses.script_lines import loading_lines
from thp_core.network.network import NetworkRecord
from thp_core.support.version import __version__

FOLDER_IMPORTS = "from contextlib import chdir\nfrom pathlib import Path\n"
ANY_CONSOLE = """if hasattr(sys.stdout, "reconfigure"):  # a Windows console may lack Greek letters
    sys.stdout.reconfigure(errors="backslashreplace")

"""
FOLDER_OF = '''
def folder_of(file):
    """Files are looked for here, then beside this script and in the folders above it."""
    folders = [Path(), *Path(__file__).resolve().parents]
    return next((folder for folder in folders if (folder / file).exists()), Path())


'''


def script(net: NetworkRecord) -> str:
    lines = loading_lines("data", net.data.recipe)
    if net.selection.caveat:
        lines.append("# Today's test may not give the links that were saved.")
    files, exporter = [], "data"
    if net.kind.is_network:
        lines += [*net.kind.script(net.basis, net.settings), "print(net.summary)"]
        files, exporter = ["edges.csv", "hubs.csv"], "net"
    for analysis, result in results_of(net):
        part = analysis.script(net, result)
        lines += part.lines
        files += part.files
    lines.append(f'{exporter}.export("repeated", {files!r}, force=True)')
    body = "\n".join(lines)

    head = (
        f'"""Repeats an analysis made with THP Explorer {__version__}. Run it beside the data'
        ' files."""\n\n'
    )
    imports, function = (FOLDER_IMPORTS, FOLDER_OF) if "folder_of(" in body else ("", "")
    return f"{head}import sys\n{imports}\nimport thp_core as thp\n\n{ANY_CONSOLE}{function}{body}\n"
