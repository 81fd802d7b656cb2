import csv
import io
import json
import os
import re
import shlex
import socket
import subprocess
import sys

import pytest

from inventory import examples
from tests.asking import kg, pdf_pages
from tests.doubtful import DOUBTFUL, ZONES_2021, ZONES_2022
from tests.serving import BARNLEDGER

TAIWAN = examples.FOLDER / "taiwan_2000.csv"


def test_table_is_the_default(command):
    shown = command("run", TAIWAN, "--method", "measured")
    assert shown.exit_code == 0
    assert "27.5 t CH₄" in shown.stdout  # 3.0344 + 14.727 + 9.7545
    assert "Native chickens" in shown.stdout
    assert "Not estimated" in shown.stdout


def test_the_ending_of_the_output_picks_the_format(command, tmp_path):
    command("run", TAIWAN, "-o", tmp_path / "report.pdf")
    assert "Taiwan, 2000" in pdf_pages((tmp_path / "report.pdf").read_bytes())[0]


def test_set_fills_only_what_is_empty(command):
    file = b"category,population,country\nsheep,1,\nsheep,1,KEN\n"
    done = command("run", "-", "--set", "country=France", "--format", "json", input=file)
    result = json.loads(done.stdout)
    assert (kg(result, "enteric", country="FRA"), kg(result, "enteric", country="KEN")) == (9, 5)


def test_csv_is_clean_and_warnings_go_to_standard_error(command):
    done = command("run", "-", "--format", "csv", input=b"category,population,country\nlayers,1,FR")
    assert next(csv.DictReader(io.StringIO(done.stdout)))["country"] == "FRA"
    assert "pits under laying hens" in done.stderr


def test_bad_input_exits_2_and_writes_nothing(command, tmp_path):
    file = b"category,population\nBroylers,1\n"
    done = command("run", "-", "-o", tmp_path / "out.json", input=file)
    assert done.exit_code == 2
    assert done.stderr == (
        'Row 2, category: "Broylers" is not an animal that Barnledger knows. '
        'Did you mean "broilers"?\n'
    )
    assert not (tmp_path / "out.json").exists()


def test_other_mistakes_exit_2(command, tmp_path):
    assert command("run", TAIWAN, "-o", tmp_path / "no" / "folder.json").exit_code == 2
    assert command("run", tmp_path / "absent.csv").exit_code == 2
    assert "COLUMN=VALUE" in command("run", TAIWAN, "--set", "country").stderr
    assert 'Did you mean "country"' in command("run", TAIWAN, "--set", "contry=FR").stderr


def test_a_port_in_use_is_explained(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = command("serve", "--port", taken.getsockname()[1])
    assert done.exit_code == 2
    assert "Try another --port" in done.stderr


def test_factors_searches_by_words(command):
    lines = command("factors", "fournel", "deep", "pit", "ch4").stdout.splitlines()
    assert lines == [
        "fournel2012.house_ch4.layers.deep_pit\t31.6 g CH4/head/yr\tFournel et al. 2012, 4"
    ]


def test_help_loads_no_heavy_library():
    probe = "import sys, inventory.cli; print({'numpy', 'flask', 'pint'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "set()"


@pytest.mark.parametrize("name", DOUBTFUL)
def test_every_flag_that_a_question_prints_settles_it(command, name):
    asked = command("read", "-", input=DOUBTFUL[name])
    question = asked.stderr.splitlines()[0]
    printed = re.findall(r"^  .*?: (--.*)$", asked.stderr, re.M)
    assert (asked.exit_code, bool(printed)) == (2, True)
    for flags in printed:
        answered = command("read", "-", *shlex.split(flags), input=DOUBTFUL[name])
        # An untrue answer may well lead to another question.
        assert answered.exit_code == 0 or "\n  " in answered.stderr, (flags, answered.stderr)
        assert "Usage:" not in answered.stderr, flags
        assert question not in answered.stderr, flags


@pytest.mark.parametrize("verb", ["read", "run"])
def test_a_saved_reading_takes_the_next_year(command, tmp_path, verb):
    saved = tmp_path / "reading.json"
    file = ZONES_2021.replace(b"Goats", "Chèvres".encode())
    assert command(verb, "-", "--save-reading", saved, input=file).exit_code == 2
    assert not saved.exists()
    flags = "--role", "Header row 1=area", "--map", "Chèvres=goats", "--save-reading", saved
    assert command(verb, "-", *flags, input=file).exit_code == 0
    assert '\n      "Chèvres": "goats"\n' in saved.read_text(encoding="utf-8")
    file = ZONES_2022.replace(b"Goats", "Chèvres".encode())
    done = command("run", "-", "--reading", saved, "--format", "json", input=file)
    assert kg(json.loads(done.stdout), "enteric", category="sheep") == 25_000_000 * 5


def test_a_wrong_answer_or_reading_is_explained(command, tmp_path):
    assert "HEADER=ROLE" in command("read", TAIWAN, "--role", "area").stderr
    assert 'Did you mean "area"' in command("read", TAIWAN, "--role", "x=aera").stderr
    assert "no saved reading" in command("read", TAIWAN, "--reading", TAIWAN).stderr
    assert command("read", TAIWAN, "--reading", tmp_path / "absent.json").exit_code == 2


def test_a_herd_far_from_faos_is_doubted_on_the_page_of_the_headline(command):
    file = b"Livestock in Poland\nSpecies,2021\nPigs,10242.4\nCattle,6378.7\n"
    flags = "--format", "pdf", "--accept", "herd_size"
    first = pdf_pages(command("run", "-", *flags, input=file).stdout_bytes)[0]
    assert first.index("The animals emitted") < first.index("These herds are far from")


@pytest.mark.parametrize("words", [["derive", "--help"], ["derive", "ventilation", "--help"]])
def test_output_that_is_redirected_on_windows(words):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert "CO₂" in subprocess.check_output([BARNLEDGER, *words], env=environment).decode()
