"""No command loses a file: neither an input, nor the output that was there before."""

import os
import resource
import stat
import subprocess
import zipfile
from pathlib import Path

import click
import pytest

from inventory import examples
from inventory.cli import main
from inventory.cli.output import write
from inventory.derive.kinds import KINDS
from tests.serving import BARNLEDGER

HERD = b"country,category,population\nFRA,sheep,12\n"


@pytest.fixture(autouse=True)
def herd(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("herd.csv").write_bytes(HERD)
    return Path("herd.csv")


def shell(line, **options):
    words = ["sh", "-c", line, BARNLEDGER]
    return subprocess.run(words, capture_output=True, check=False, timeout=120, **options)


def mode(path):
    return stat.S_IMODE(Path(path).stat().st_mode)


@pytest.mark.parametrize("name", ["herd.csv", "./a/../herd.csv", "soft", "hard", "here/herd.csv"])
@pytest.mark.parametrize("flag", ["-o", "--save-reading"])
def test_an_input_is_refused_by_any_name(command, herd, flag, name):
    Path("a").mkdir()
    Path("soft").symlink_to(herd)
    Path("hard").hardlink_to(herd)
    Path("here").symlink_to(".")
    for verb in ("run", "read"):
        done = command(verb, herd, flag, name)
        assert (done.exit_code, "is an input" in done.stderr) == (2, True)
    assert herd.read_bytes() == HERD


FILE_OPTIONS = [
    *(("run", "--factors"), ("run", "--reading"), ("read", "--reading")),
    *(
        ("derive", kind.name, option.flag)
        for kind in KINDS.values()
        for option in kind.options
        if option.takes == "file"
    ),
]


@pytest.mark.parametrize("words", FILE_OPTIONS, ids=" ".join)
def test_the_file_of_an_option_is_an_input(command, herd, words):
    assert "is an input" in command(*words, herd, "-", "-o", herd).stderr
    assert herd.read_bytes() == HERD


@pytest.mark.parametrize("kind", main.commands["derive"].commands)
def test_measurements_are_an_input(command, herd, kind):
    assert "is an input" in command("derive", kind, herd, "-o", herd).stderr


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("$0 run - -o herd.csv < herd.csv", b"is an input"),
        ("$0 read herd.csv >> herd.csv", b"is an input"),
        ("$0 read herd.csv -o /dev/stdout >> herd.csv", b"is an input"),
        ("$0 read herd.csv --save-reading out > out", b"two outputs"),
    ],
)
def test_redirections_count(herd, line, fault):
    done = shell(line)
    assert (done.returncode, fault in done.stderr, herd.read_bytes()) == (2, True, HERD)


def test_two_outputs_need_two_files_and_a_folder(command, herd):
    Path("link").symlink_to("new")
    assert "two outputs" in command("run", herd, "-o", "new", "--save-reading", "link").stderr
    assert "no folder" in command("run", herd, "-o", "no/a", "--save-reading", "new").stderr
    assert not Path("new").exists()
    assert command("run", herd, "-o", os.devnull, "--save-reading", os.devnull).exit_code == 0
    assert Path(os.devnull).is_char_device()


def test_statistics_keeps_a_table_that_exists(command, herd):
    words = "statistics", "KEN", "--from", "2020", "-o"
    done = command(*words, herd)
    assert (done.exit_code, "exists" in done.stderr, herd.read_bytes()) == (2, True, HERD)
    assert [command(*words, name).exit_code for name in ("new.csv", os.devnull)] == [0, 0]


@pytest.mark.parametrize("ending", ["", "-wal", "-shm"])
def test_export_spares_the_database(command, ending):
    command("keys", "create", "agency")
    done = command("export", f"data/barnledger.sqlite{ending}")
    assert (done.exit_code, "is an input" in done.stderr) == (2, True)
    assert "agency" in command("keys", "list").stdout


def test_an_export_is_private_and_follows_a_link(command):
    command("keys", "create", "agency")
    Path("latest.zip").symlink_to("backup.zip")
    assert command("export", "latest.zip").exit_code == 0
    assert (zipfile.is_zipfile("backup.zip"), mode("backup.zip")) == (True, 0o600)


def test_a_full_disk_leaves_the_old_output(herd):
    Path("out.json").write_text("old")
    done = shell(
        "$0 run herd.csv -o out.json",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert (done.returncode, b"out.json cannot be written" in done.stderr) == (2, True)
    assert Path("out.json").read_text() == "old"
    assert not list(Path().glob("*.part"))


def test_an_interruption_leaves_the_old_output(herd):
    def parts():
        yield bytes(100_000)
        assert herd.read_bytes() == HERD
        raise click.Abort

    with pytest.raises(click.Abort):
        write(parts(), "csv", herd)
    assert (herd.read_bytes(), list(Path().iterdir())) == (HERD, [herd])


def test_links_and_permissions_stay(herd):
    Path("link").symlink_to(herd)
    usual = mode(herd)
    herd.chmod(0o640)
    for name in ("link", "n" * 255):
        write(b"new", "csv", Path(name))
    assert (herd.read_bytes(), mode(herd), Path("link").is_symlink()) == (b"new", 0o640, True)
    assert mode("n" * 255) == usual


def test_pipes_and_open_streams_are_written_to(command):
    table = command("read", examples.FOLDER / "template.csv").stdout_bytes
    read = f"$0 read '{examples.FOLDER}/template.csv' -o"
    assert shell(f"mkfifo pipe; cat pipe & {read} pipe; wait").stdout == table
    assert shell(f"{read} /dev/stdout").stdout == table
    shell(f"(echo first; {read} /dev/stdout; echo last) > log")
    assert Path("log").read_bytes() == b"first\n" + table + b"last\n"
