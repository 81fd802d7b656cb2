"""Random herds written in random layouts are read back; mangled files never crash the reader."""

import csv
import io
import os
import random
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inventory import InputError, calculate, examples, read_population
from tests.population.test_formats import FILES, workbook

NAMES = {
    "sheep": ["Sheep", "OVINS", "Ovinos", "Schafe"],
    "goats": ["goats", "Caprins", "Ziegen"],
    "horses": ["Horses", "Chevaux", "Equino"],
    "ducks": ["Ducks", "Patos", "Enten"],
    "layers": ["Laying hens", "Poules pondeuses", "Legehennen"],
    "dairy_cattle": ["Dairy cows", "Vacas lecheras", "Milchkühe"],
    "swine": ["Pigs", "Suínos", "Porcins"],
}
COUNTRIES = {
    "FRA": ["France", "FR", "Frankreich"],
    "NAM": ["NA", "Namibia"],
    "BRA": ["Brasil", "BRA"],
}
STYLES = [("", "."), (",", "."), (".", ","), (" ", ","), ("\u00a0", ",")]


def tabled(counts, names, draw):
    """The counts as rows: long, with years across, or with animals across."""
    countries, years, animals = (list(dict.fromkeys(axis)) for axis in zip(*counts, strict=True))
    layout = draw(st.sampled_from(["long", "years", "animals"]))
    if layout == "long":
        header = draw(
            st.sampled_from(
                [["Country", "Year", "Animal", "Value"], ["Pays", "Année", "Espèce", "Effectif"]]
            )
        )
        return [header, *([names[c], y, names[a], n] for (c, y, a), n in counts.items())]
    if layout == "years":
        spelt = draw(st.sampled_from(["{}", "Y{}", "{}(p)", "Prel. {}"]))
        rows = (
            [names[c], names[a], *(counts[c, y, a] for y in years)]
            for c in countries
            for a in animals
        )
        return [["Country", "Species", *map(spelt.format, years)], *rows]
    rows = ([names[c], y, *(counts[c, y, a] for a in animals)] for c in countries for y in years)
    return [["Country", "Year", *map(names.get, animals)], *rows]


@settings(max_examples=150)
@given(st.data())
def test_random_layouts_read_back(data):
    draw = data.draw

    def some(values):
        return draw(st.lists(st.sampled_from(list(values)), min_size=1, max_size=4, unique=True))

    scale, title = draw(
        st.sampled_from(
            [(1, "Livestock"), (1000, "Livestock (thousand head)"), (1000, "Cheptel en milliers")]
        )
    )
    tenths = st.integers(1, 10**8)
    countries, years, animals = some(COUNTRIES), some(map(str, range(2015, 2024))), some(NAMES)
    counts = {(c, y, a): draw(tenths) / 10 for c in countries for y in years for a in animals}
    names = {key: draw(st.sampled_from(options)) for key, options in (NAMES | COUNTRIES).items()}
    rows = [[title], [], *tabled(counts, names, draw), [], ["Source: made up"]]
    if draw(st.booleans()):
        file = workbook(Sheet1=rows)
    else:
        (thousands, decimal), flag = (
            draw(st.sampled_from(STYLES)),
            draw(st.sampled_from(["", " p", "*"])),
        )
        marks = str.maketrans({",": thousands, ".": decimal})
        text = io.StringIO()
        writer = csv.writer(
            text,
            delimiter=draw(st.sampled_from(",;\t")),
            lineterminator=draw(st.sampled_from(["\n", "\r\n"])),
        )
        writer.writerows(
            [f"{c:,.1f}".translate(marks) + flag if isinstance(c, float) else c for c in row]
            for row in rows
        )
        file = text.getvalue().encode(
            draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        )

    read = {
        (row["country"], str(row["year"]), row["category"]): row["population"]
        for row in read_population(file, accept=["herd_size", "year_scale"])  # Of any size.
    }
    assert read == pytest.approx({key: count * scale for key, count in counts.items()})


SEEDS = [
    *FILES.values(),
    *(
        (examples.FOLDER / name).read_bytes()
        for name in ("template.csv", "national.csv", "farm.json")
    ),
    b"Pigs in Kenya "
    b"('000)\n,2020,,2021,\nRegion,Sows,Total,Sows,Total\nNorth,1,9,:,8\nTotal,1,9,2 p,8\n(a) note",
    b"Animal;Month;2020\nCattle;June;100\n..Cows;June;50\n...of which dairy;June;30\nSheep "
    b"and goats;Dec;9",
    b"animals,unit,geo\\time\t2021\nA2000,THS_HD,EL\t10.5 p\nA2300F,THS_HD,EL1\t3",
    b"Program,Year,Period,Commodity,Data Item,Value\nSURVEY,2020,FIRST OF JAN,HOGS,HOGS "
    b"- INVENTORY,5",
    b"REF_DATE,GEO,Livestock,UOM,SCALAR_FACTOR,VALUE\n2020,Canada,Hogs,Head,thousands,10",
    b"Entity,Code,Year,Pigs\nAsia,,2000,9\nNiue,NIU,2000,2",
    b"Area,Item,Element,Unit,Year,Value,Flag\nFrance,Goats,Stocks,An,2020,5,A",
]
PIECES = [
    b",",
    b";",
    b"\n",
    b'"',
    b"\t",
    b"",
    b"2020",
    b"0",
    b"-",
    b"Total",
    b"1e999",
    b":",
    b" > ",
    b"\xff",
    b"Sheep",
    b"\n\n",
    b"1000",
]


def mangled(data, chance):
    for _ in range(chance.randint(1, 4)):
        lines, at = data.split(b"\n"), chance.randrange(len(data) + 1)
        if chance.random() < 0.25:
            lines.insert(chance.randrange(len(lines)), chance.choice(lines))
            del lines[chance.randrange(len(lines))]
            data = b"\n".join(lines)
        else:
            data = data[:at] + chance.choice(PIECES) + data[at + chance.choice([0, 0, 1, 4, 12]) :]
    return data


@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_mangled_files_give_a_result_or_a_message(seed):
    chance = random.Random(seed)
    for _ in range(int(os.environ.get("BARNLEDGER_FUZZ_ROUNDS", 25))):
        with suppress(InputError):
            result = calculate(mangled(SEEDS[seed], chance), method="measured")
            assert all(
                0 <= herd["average_population"] < float("inf") for herd in result["populations"]
            )
