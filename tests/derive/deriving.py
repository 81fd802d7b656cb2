"""Short ways to run a derivation."""

import pytest

from inventory import InputError
from inventory.derive.derivation import derive
from inventory.derive.kinds import KINDS
from inventory.questions import QuestionError
from inventory.reports.derivation_files import example


def table(header, *rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()


def derived(kind, data=None, **options):
    """The result for a file, or for the kind's example."""
    return derive(KINDS[kind], example(KINDS[kind]) if data is None else data, options).document()


def refusal(kind, data=None, error=InputError, **options):
    with pytest.raises(error) as caught:
        derived(kind, data, **options)
    return str(caught.value)


def questions(kind, data, **options):
    """The open questions, by their codes."""
    with pytest.raises(QuestionError) as caught:
        derived(kind, data, **options)
    return {question.code: question for question in caught.value.questions}


def settled(kind, data, code, **options):
    """The result after the likeliest answer to the one question that is open."""
    asked = questions(kind, data, **options)
    assert list(asked) == [code]
    return derived(kind, data, **options | asked[code].choices[0].options())


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def said(result, code):
    return " ".join(each["message"] for each in result["warnings"] if each["code"] == code)


def column(result, name):
    return [row[name] for row in result["rows"]]


def analysers_log():
    """LI-COR's layout. From 10:00, 10:02 and 10:04, CO₂ rises a minute by 1, 2 and 6 ppm/s."""
    lines = ["Model:\tLI-7810", "SN:\t1", "DATAH\tDIAG\tREMARK\tDATE\tTIME\tH2O\tCO2\tCH4"]
    lines += ["DATAU\tdiag\t\tdate\ttime\tppm\tppm\tppb"]
    for second in range(360):
        turn, since = divmod(second, 120)
        level = (
            400 + (1, 2, 6)[turn] * since * (since <= 60) + 300 * (turn == 2 and 30 < since <= 60)
        )
        clock = f"10:{second // 60:02}:{second % 60:02}"
        lines.append(f'DATA\t0\t""\t2025-06-03\t{clock}\t0\t{level}\t2000')
    return "\n".join(lines).encode()


def closures():
    rows = [(name, f"2025-06-03 10:0{2 * turn}", 60, 0.5, 0) for turn, name in enumerate("ABC")]
    return table("series,start,length [s],height [m],temperature [degC]", *rows)


def even_chambers():
    """0.1 mg N2O-N/m²/h all over a plot, on the first, a middle and the last day of a year."""
    rows = [
        (f"{x} {y}", day, x, y, minute, 0.4 + 0.5 * minute / 60, 0.2)
        for day in ("2023-01-01", "2023-07-01", "2023-12-31")
        for x, y in ((0, 0), (20, 0), (0, 20), (20, 20))
        for minute in (0, 30, 60)
    ]
    return table("series,date,x [m],y [m],time [min],concentration [mg N2O-N/m3],height [m]", *rows)
