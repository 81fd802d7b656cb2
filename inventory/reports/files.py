"""Any report as bytes, for Python: the file that the command and the API give."""

from collections.abc import Mapping
from typing import Literal, Unpack

from inventory.calculation import work_out
from inventory.calculator.factors import factors_of, row_and_options
from inventory.group.calculation import with_ranges, work_out_group
from inventory.group.measures import measures_of
from inventory.language import in_language
from inventory.problems import InputError, Problem, not_known
from inventory.projection.calculation import projection_of
from inventory.reports import formats
from inventory.reports.group.files import WITH_MEASURES, WITH_RANGES, group_file
from inventory.request.building import (
    Keywords,
    Table,
    from_keywords,
    inventory_request,
    read_keywords,
)
from inventory.request.group import group_request

Kind = Literal["inventory", "farms", "projection", "emission_factors"]
_FORMATS: dict[str, Mapping[str, formats.Format]] = {
    "inventory": formats.FORMATS,
    "farms": formats.GROUP_FORMATS,
    "projection": formats.PROJECTION_FORMATS,
    "emission_factors": formats.FACTOR_FORMATS,
}


def report(
    source: Table, format_name: str, /, kind: Kind = "inventory", **options: Unpack[Keywords]
) -> bytes:
    """The file of a calculation, in a format such as `pdf`, `docx` or `xlsx`.

    `source` and the options are those of `calculate`, or by `kind` those of `calculate_farms` or
    `project`. For `emission_factors`, `source` is the animal, and `defaults` has its columns.
    """
    with in_language(options.get("lang")):
        for name, value, known in (
            ("kind", kind, _FORMATS),
            ("format", format_name, _FORMATS.get(kind, {})),
        ):
            if value not in known:
                raise InputError(Problem(not_known(str(value), known), name))
        if kind == "emission_factors":
            found = factors_of(*row_and_options(str(source), None, options))
            return formats.emission_factors_file(found, format_name)
        if kind == "projection":
            projection = projection_of(*from_keywords(source, options))
            return formats.projection_file(projection, format_name)
        if kind == "farms":
            return _of_farms(source, format_name, options)
        request = inventory_request(*from_keywords(source, options), wanted=format_name)
        ledger, result = work_out(request)
        return formats.render(result, format_name, ledger.population)


def _of_farms(source: Table, wanted: str, options: Keywords) -> bytes:
    group = work_out_group(group_request(*read_keywords(source, options)))
    result = (with_ranges(group) if wanted in WITH_RANGES else group).result
    if wanted in WITH_MEASURES:
        result["measures"] = measures_of(group)
    content = group_file(result, wanted, lambda: group)
    return content if isinstance(content, bytes) else b"".join(content)
