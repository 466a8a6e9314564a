"""run.py, with the making of the environment and pip replaced."""

import site
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import run


@pytest.fixture(autouse=True)
def environment(monkeypatch, tmp_path):
    def in_use(*_, **__):
        raise PermissionError(13, "Permission denied", "python.exe")

    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(run, "PYTHON", tmp_path / "python")
    monkeypatch.setattr(run.venv, "create", in_use)
    monkeypatch.setattr(run.shutil, "which", lambda _: None)


def test_a_working_environment_is_updated_and_not_made_again(monkeypatch, tmp_path):
    monkeypatch.setattr(run, "environment_works", lambda **_: True)
    monkeypatch.setattr(run.subprocess, "call", lambda *_, **__: 0)
    run.install("")
    assert (tmp_path / "installed").exists()


def test_an_environment_that_cannot_be_made_does_not_blame_the_connection():
    with pytest.raises(SystemExit, match="Permission denied.*Close any running") as ended:
        run.install("")
    assert "connection" not in str(ended.value)


def test_a_failed_install_is_tried_again_next_time(monkeypatch, tmp_path):
    monkeypatch.setattr(run, "environment_works", lambda **_: True)
    monkeypatch.setattr(run.subprocess, "call", lambda *_, **__: 1)
    with pytest.raises(SystemExit, match="pip gives the cause"):
        run.install("")
    assert not (tmp_path / "installed").exists()


@pytest.mark.parametrize(("uv_ends_with", "used"), [(0, ["uv"]), (1, ["uv", "python"])])
def test_uv_is_tried_first_and_pip_if_it_fails(monkeypatch, uv_ends_with, used):
    called = []

    def call(line, cwd, env):
        assert cwd / env["UV_CONSTRAINT"] == cwd / env["PIP_CONSTRAINT"] == run.LOCK
        called.append(run.Path(line[0]).name)
        return uv_ends_with if line[0] == "uv" else 0

    monkeypatch.setattr(run, "environment_works", lambda **_: True)
    monkeypatch.setattr(run.shutil, "which", lambda name: name)
    monkeypatch.setattr(run, "NEWEST_LOCKED", sys.version_info[:2])
    monkeypatch.setattr(run.subprocess, "call", call)
    run.install("")
    assert called == used


def test_the_link_to_a_folder_with_any_name_reads_alike_in_every_encoding(monkeypatch, tmp_path):
    root, packages = tmp_path / "Müller's 数据", tmp_path / "Lib/site-packages"
    packages.mkdir(parents=True)
    (packages / "_thp_explorer.pth").write_text(str(root), encoding="utf-8")
    monkeypatch.setattr(run, "ROOT", root)
    monkeypatch.setattr(sys, "path", list(sys.path))
    run.spell_path_in_ascii()
    assert (packages / "_thp_explorer.pth").read_bytes().isascii()
    site.addsitedir(str(packages))
    assert sys.path[-1] == str(root)


def test_a_renewed_lock_is_installed(monkeypatch, tmp_path):
    installs = []
    monkeypatch.setattr(run, "LOCK", tmp_path / "constraints.txt")
    monkeypatch.setattr(run, "install_with_uv", lambda project: installs.append(project) or True)
    for version in ("2.0", "2.0", "2.1"):
        run.LOCK.write_text(f"numpy=={version}", encoding="ascii")
        run.install("")
    assert len(installs) == 2


def test_the_lock_names_no_host_and_pins_each_dependency_within_its_range():
    text = run.LOCK.read_text(encoding="ascii")
    assert "://" not in text
    pins = [Requirement(line) for line in text.splitlines() if not line.startswith("#")]
    project = tomllib.loads((run.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for wanted in map(Requirement, project["dependencies"]):
        versions = [
            str(pin.specifier).removeprefix("==") for pin in pins if pin.name == wanted.name
        ]
        assert versions, f"{wanted.name} is not locked"
        assert all(version in wanted.specifier for version in versions)
