import os
import sys
from pathlib import Path

import pytest

import thp_core as thp
from tests.helpers import file_server
from thp_core import cli
from thp_core.downloads import ovarian, tcga_ovarian

# No test, nor any program that a test starts, may reach the real GEO.
os.environ["THP_GEO_URL"] = "http://127.0.0.1:9"


@pytest.fixture(scope="session")
def public_data():
    """The public data sets and format samples, which may not be redistributed."""
    folder = os.environ.get("THP_TEST_DATA")
    if not folder or not Path(folder, "formats").is_dir():
        pytest.skip(
            "THP_TEST_DATA does not name the folder of public data sets, which are not "
            "redistributed"
        )
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def ovarian_host(public_data):
    files = {
        f"/{path}": (public_data / "data/tothill" / Path(path).name).read_bytes()
        for path in ovarian.FILES
    }
    files |= {
        f"/{path}": (public_data / "data/tcga_ovarian/tcgaov.rda").read_bytes()
        for path in tcga_ovarian.FILES
    }
    with file_server(files) as url:
        yield url


@pytest.fixture
def online(ovarian_host, monkeypatch, tmp_path):
    monkeypatch.setenv("THP_DOWNLOAD_URL", ovarian_host)
    monkeypatch.setenv("THP_CACHE", str(tmp_path / "cache"))
    return tmp_path


@pytest.fixture
def home(monkeypatch, tmp_path):
    """An empty home folder, with another empty folder as the working one."""
    for name in ("home", "elsewhere"):
        (tmp_path / name).mkdir()
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path / "elsewhere")
    yield tmp_path / "home"
    assert not list((tmp_path / "elsewhere").iterdir())


@pytest.fixture(scope="session")
def reference():
    return thp.load(Path(__file__).parent / "data/reference/data.csv")


@pytest.fixture(scope="session")
def tcga(ovarian_host, tmp_path_factory):
    """The fit of the largest example."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("THP_DOWNLOAD_URL", ovarian_host)
        patch.setenv("THP_CACHE", str(tmp_path_factory.mktemp("tcga")))
        return thp.fit(thp.example("ovarian-tcga"))


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["thp", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        return ended.value.code, *capsys.readouterr()

    return command
