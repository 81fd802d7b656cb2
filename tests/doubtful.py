"""Made-up tables that raise questions. The herds are near enough to Kenya's to raise no others."""

ZONES_2021 = b"""Livestock in Kenya, 2021
Species,Lowland,Upland
Sheep,15000000,8000000
Goats,20000000,12000000
"""
ZONES_2022 = b"""Livestock in Kenya, 2022
Species,Lowland,Upland
Sheep,16000000,9000000
Goats,21000000,13000000
"""
_TITLE = b"Livestock in Kenya\n"
_TIDY = b"country,year,category,population"
DOUBTFUL = {
    "role": ZONES_2021,
    "header": _TITLE + b"Year,Qx $=(a),Species,Head\n2021,Q,Sheep,900\n2021,Z,Sheep,50\n",
    "label": _TITLE + b'Species,2021\nSheep,23000000\n"Kienyeji ""Qa=Qb"" (it\'s $qc!)",200\n',
    "labels": _TITLE + b"Species,2021\nSheep,23000000\nQa,1\nQb,20\nQc,300\nQd,4000\nQe,50000\n",
    "animal": _TITLE + b"County,2020,2021\nNakuru,500,600\nKisumu,70,80\n",
    "overlap": _TITLE + b"Class,2021\nYoung sheep,700000\nFemale sheep,900000\n",
    "repeats": _TITLE + b"Year,Species,Head\n2021,Sheep,23000000\n2021,Sheep,22000000\n",
    "size": b"Livestock in Kenya (thousand head)\nSpecies,2021\nSheep,23000000\n",
    "column": _TIDY + b",bassis\nKEN,2021,broilers,900,produced\n",
    "unit": _TIDY + b",live_weight [m3]\nKEN,2021,sheep,900,30\n",
    "twice": _TIDY + b"\nKEN,2021,sheep,23000000\nKEN,2021,sheep,23000000\n",
    "vast": _TIDY + b"\nKEN,2021,sheep,23000000000\n",
    "one vast": _TIDY + b"\nKEN,2021,sheep,23000000000\nKEN,2021,goats,32000000\n",
    "share": _TIDY + b",techniques\nKEN,2021,market_swine,900,acid_scrubber:0.4\n",
}
