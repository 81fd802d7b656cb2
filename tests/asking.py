"""Short ways to question a result."""

import csv
import io

import jsonschema_rs
import pypdf
import pytest
from python_calamine import CalamineWorkbook

from inventory import InputError, calculate, read_population
from inventory.questions import QuestionError

# For rows that are drawn at random, whatever such animals could be.
ANY_ROWS = ["contradiction", "implausible_value", "implausible_together"]


def one(method=None, **row):
    """The result for one row: a single French animal unless told."""
    return calculate([{"country": "FRA", "population": 1, **row}], method=method)


def kg(result, source=None, gas=None, field="emission_kg", **labels):
    wanted = {
        key: value for key, value in {"source": source, "gas": gas, **labels}.items() if value
    }
    lines = [line for line in result["lines"] if wanted.items() <= line.items()]
    assert lines, f"no line for {wanted}"
    return sum(line[field] for line in lines)


def said(result, kind, code):
    """The text of the assumptions or warnings with a code."""
    return " ".join(note["message"] for note in result[kind] if note["code"] == code)


def gaps(result, key="NE"):
    return {(gap["source"], gap["gas"]) for gap in result["not_estimated"] if gap["key"] == key}


def refused(source, **options):
    with pytest.raises(InputError) as caught:
        calculate(source, **options)
    return caught.value.problems


def pdf_pages(data):
    pages = pypdf.PdfReader(io.BytesIO(data)).pages
    return [" ".join(page.extract_text().split()) for page in pages]


def sheets(data):
    """The rows of each sheet of a workbook."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    found = (book.get_sheet_by_name(name, load_merged_cells=False) for name in book.sheet_names)
    return {sheet.name: sheet.to_python(skip_empty_area=False) for sheet in found}


def asked(text, **options):
    """The questions that a file raises."""
    with pytest.raises(InputError) as caught:
        read_population(text.encode() if isinstance(text, str) else text, **options)
    return caught.value.questions


def as_csv(rows):
    file = io.StringIO()
    writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
    writer.writeheader()
    writer.writerows(rows)
    return file.getvalue().encode()


def questions_of(source, **options):
    """The questions that a calculation raises."""
    with pytest.raises(QuestionError) as caught:
        calculate(source, **options)
    return caught.value.questions


def answered(source, choice=0, **options):
    """The result once a calculation's one question has one of its choices."""
    (question,) = questions_of(source, **options)
    return calculate(source, **options | question.choices[choice].options())


def off_schema(client, name, answer):
    """How an answer departs from the component of that name in the OpenAPI document."""
    schema = client.get("/api/v1/openapi.json").json | {"$ref": f"#/components/schemas/{name}"}
    return [fault.message for fault in jsonschema_rs.iter_errors(schema, answer)]
