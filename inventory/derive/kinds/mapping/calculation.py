"""A plot's map and mean from values at points (Meda et al. 2011, section 2.5)."""

from dataclasses import asdict, replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RBFInterpolator

from factors.language import _, ngettext
from inventory.derive.dates import date_text
from inventory.derive.doubts.days import day_parts, without_days
from inventory.derive.finding import Columns, Finding, Plot, Summary, Surface, Trace
from inventory.derive.grouping import (
    factorize,
    mean_by,
    split_by,
)
from inventory.derive.groups import question_pooling, tell_of_mean
from inventory.derive.intervals import (
    Clusters,
    Estimate,
    bounds,
    explained,
    headline,
    mean_of,
    student,
)
from inventory.derive.kinds.mapping.kriging import (
    empirical,
    fit_variogram,
    krige,
    left_out_errors,
    system,
    variance_of_mean,
)
from inventory.derive.measurements import Measurements, Spare, refuse
from inventory.derive.option_values import Options
from inventory.derive.size_limits import refuse_over
from inventory.notes import rounded
from inventory.tables.labels import Floats, Indices, Labels, Mask, group_rows

_CELLS_A_SIDE, _FEW_POINTS = 50, 15
_CARRIED = ("soil_temperature", "wfps")
_IN_UNIT = ["value", "radial", "blend", "mean", "low", "high"]
_IN_UNIT += ["kriging_mean", "radial_mean", "kriging_rmse", "radial_rmse"]


class _Sampling(NamedTuple):
    """The rows of one plot and date, their distinct `points`, each row's `point`, and the cells."""

    rows: Indices
    points: Floats
    point: Indices
    cells: Floats


def compute(table: Measurements, options: Options) -> Finding:
    """A row for each cell and date. Each group and plot has its own maps."""
    table = without_days(table, options)
    places, dated = np.column_stack([table["x"], table["y"]]), "date" in table
    days = table["date"] if dated else np.zeros(len(table))
    usable = table.complete(*places.T, table["value"], days)
    _refuse_degrees(places[usable])
    question_pooling(table, table["value"], *places.T, days)
    keys = _plot_columns(table, places, usable)
    field = group_rows(keys.values(), len(table))[0]
    count = len(np.unique(group_rows([*keys.values(), factorize(days)], len(table))[0][usable]))
    refuse_over("maps", count, _("Split the file."))
    samplings = []
    for rows in split_by(field, np.flatnonzero(usable)):
        cells = _cells(table, places[rows], options, count)
        for own in split_by(days, rows):
            points, point = np.unique(places[own].round(6) @ [1, 1j] + 0.0, return_inverse=True)
            samplings.append(
                _Sampling(own, np.column_stack([points.real, points.imag]), point, cells)
            )
    sizes = np.array([(len(each.points), len(each.cells)) for each in samplings])
    refuse_over("points", sizes[:, 0].max(), _("Split the plot, or add the column date."))
    refuse_over("pairs", sizes[:, 0] @ sizes.sum(axis=1), _("Use larger cells."))

    unit, maps = table.units["value"], []
    for sampling in samplings:
        row = sampling.rows[0]
        labels = {key: names[row] for key, names in keys.items()}
        labels |= {"date": date_text(days[row])} if dated else {}
        if found := _map(table, sampling, options, " ".join(labels.values()) or _("the plot")):
            maps.append((labels, days[row], *found))
    if not maps:
        refuse(_("A map needs values at 3 or more different places on one date."), "value")
    named, mapped, summaries, grids, plots = zip(*maps, strict=True)
    repeats = [len(grid["x"]) for grid in grids]
    columns: Columns = {
        key: np.array([each[key] for each in named], object).repeat(repeats) for key in named[0]
    }
    columns |= {name: np.concatenate([grid[name] for grid in grids]) for name in grids[0]}
    if (negative := np.concatenate([grid["negative"] for grid in grids])).any():
        columns["flag"] = np.where(
            negative, *np.array([[_("below 0, though no value is")], [None]], object)
        )
        words = _(
            "No value is below 0, yet {count:,} of {cells:,} cells are, down to {least:,g}. "
            "Kriging "
            "overshoots beside a peak; try a nugget or the exponential variogram.",
            count=negative.sum(),
            cells=len(negative),
            least=rounded(min(grid[key].min() for grid in grids for key in ("value", "blend"))),
        )
        table.warn("negative_cells", words)
    del columns["negative"]
    summary: Summary = dict(summaries[0])
    if len(maps) > 1:
        means, order = np.array([each["mean"] for each in summaries]), np.arange(len(maps))
        clusters = Clusters(np.array(mapped), "day") if dated else Clusters(order, "plot")
        mean = headline(table, mean_of(means), clusters, order)
        summary = {**mean.named("mean"), "resampled_by": clusters.noun}
        for name in ("kriging_mean", "radial_mean"):
            summary[name] = float(np.mean([each[name] for each in summaries]))
    if named[0]:
        summary["dates" if dated else "maps"] = [
            a | b for a, b in zip(named, summaries, strict=True)
        ]
    if len(table.groups().names) > 1:
        tell_of_mean(table)
    units = dict.fromkeys(["x", "y", "range"], "m") | table.declared_units(*_CARRIED)
    if unit:
        units |= dict.fromkeys(_IN_UNIT, unit) | dict.fromkeys(
            ["variance", "nugget", "partial_sill"], f"({unit})²"
        )
    highest = int(np.argmax([each["mean"] for each in summaries]))
    answer = ngettext("Mean of the plot", "Mean of the plot over {count} dates", len(set(mapped)))
    surface, variogram = plots[highest]
    if len(maps) > 1:
        surface = replace(surface, title=_("{title}, the highest", title=surface.title))
    parts = day_parts(table, table["value"], unit, {}) if dated else []
    return Finding(("mean", answer), summary, columns, units, [surface, variogram], parts=parts)


def _plot_columns(table: Measurements, places: Floats, usable: Mask) -> dict[str, Labels]:
    """The columns that tell what is mapped apart. A `plot` of under 3 places names points."""
    keys = {"group": table.groups()} if "group" in table else {}
    if plots := table.texts.get("plot"):
        own = plots.take(usable)
        spots = group_rows([own, *map(factorize, places[usable].T)], usable.sum())[1]
        if np.median(np.unique(own.codes[spots], return_counts=True)[1]) >= 3:
            keys["plot"] = plots
        else:
            table.spare.append(Spare(table.headers["plot"]))
    return keys


def _refuse_degrees(places: Floats) -> None:
    """No plot is a few cm across and far from its origin, but a field is in degrees."""
    if (np.abs(places) <= 180).all() and 0 < np.ptp(places, axis=0).max() < 0.2 < np.abs(
        places
    ).max() / 5:
        words = _("These look like degrees. Give x and y in metres, on a flat grid such as UTM.")
        refuse(words, "x")


def _cells(table: Measurements, places: Floats, options: Options, dates: int) -> Floats:
    """The points asked for, else the centres of a grid that fills the plot."""
    if at := options.tables.get("at"):
        cells = np.column_stack([at["x"], at["y"]])
        at.refuse_rows(np.isnan(at["x"] + at["y"]), "at", _("Give both x and y."))
        refuse_over("cells", len(cells) * dates, _("Ask for fewer points."))
    else:
        if ("width" in options) != ("length" in options):
            words = _("Give both the plot's width and its length (--width, --length), or neither.")
            refuse(words, "width")
        if "width" in options:
            size = np.array([options.numbers["width"], options.numbers["length"]])
            corner = _corner(table, places, size)
        else:
            corner, size = places.min(axis=0), np.ptp(places, axis=0)
            words = _("No size is given, so the plot is the rectangle around the points.")
            table.warn("plot_size", words)
        side = (
            options.numbers.get("cell")
            or size.max() / min(_CELLS_A_SIDE, int((100_000 / dates) ** 0.5))
            or 1
        )
        counts = np.maximum(np.round(size / side), 1)
        refuse_over("cells", counts.prod() * dates, _("Use larger cells."))
        axes = [
            start + (np.arange(count) + 0.5) * span / count
            for start, span, count in zip(corner, size, counts, strict=True)
        ]
        cells = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])
    margin = np.ptp(places, axis=0).max() / 4
    if ((cells < places.min(axis=0) - margin) | (cells > places.max(axis=0) + margin)).any():
        table.warn(
            "extrapolation",
            _("Part of the plot lies far outside the sampled points. Check its size and origin."),
        )
    return cells


def _corner(table: Measurements, places: Floats, size: Floats) -> Floats:
    """Of a plot of a given size: the origin, unless no point lies in such a plot."""
    if not ((places >= 0) & (places <= size)).all(axis=1).any():
        doubt = _("The plot is measured from x = 0 and y = 0, and no point lies in it.")
        centred = {"centred": _("The plot lies around the points")}
        if table.ask("origin", doubt, _("It is right"), centred):
            corner: Floats = (places.min(axis=0) + places.max(axis=0) - size) / 2
            return corner
    return np.zeros(2)


def _map(
    table: Measurements, sampling: _Sampling, options: Options, name: str
) -> tuple[dict[str, float], dict[str, Floats], tuple[Surface, Plot]] | None:
    """One date's summary, rows and plots."""
    rows, points, point, cells = sampling
    values, count = mean_by(point, table["value"][rows]), len(points)
    if count < len(rows):
        words = _("Values at the same place are averaged, for {subjects}.")
        table.warn("coincident_points", words, name)
    if 3 <= count < _FEW_POINTS:
        words = _("The map of {subjects} rests on fewer than {fewest} places.", fewest=_FEW_POINTS)
        table.warn("few_data", words, name)
    if count < 3:
        words = _("There is no map of {subjects}: it needs 3 different places.")
        table.warn("few_data", words, name)
        return None
    given = {
        key: options.numbers[key] for key in ("nugget", "partial_sill", "range") if key in options
    }
    model = fit_variogram(points, values, options.texts["variogram"], given)
    sill = model.nugget + model.partial_sill
    if (
        not sill
        or not np.linalg.cond(system(points, lambda distance: model(distance) / sill)) < 1e13
    ):
        words = _("Kriging has no stable solution with this variogram. Give a larger nugget.")
        refuse(words, "nugget")
    # In units of the sill, so that the equations are as well conditioned for ng as for kg.
    scaled = replace(model, nugget=model.nugget / sill, partial_sill=model.partial_sill / sill)
    kriged, variance = krige(points, values, scaled, cells)
    centre = points.mean(axis=0)
    radial = RBFInterpolator(points - centre, values, kernel="linear", degree=0)(cells - centre)
    # Linear radial basis functions are kriging with the distance for a variogram.
    errors = [left_out_errors(points, values, each) for each in (scaled, np.abs)]
    r2 = explained(values, values - errors[0])
    if r2 < 0:
        words = _(
            "Kriging predicts left-out points no better than their mean does, for {subjects}."
        )
        table.warn("poor_fit", words, name)
    blend = (kriged + radial) / 2
    half = student(count - 1) * np.sqrt(sill * variance_of_mean(points, scaled, cells))
    summary = {
        **Estimate(blend.mean(), *bounds(blend.mean(), half)).named("mean"),
        "kriging_mean": kriged.mean(),
        "radial_mean": radial.mean(),
        "kriging_rmse": np.sqrt(np.mean(errors[0] ** 2)),
        "radial_rmse": np.sqrt(np.mean(errors[1] ** 2)),
        "points": count,
        **{key: value for key, value in asdict(model).items() if key != "shape"},
    }
    grid = {"x": cells[:, 0], "y": cells[:, 1], "value": kriged, "variance": variance * sill}
    grid |= {"radial": radial, "blend": blend}
    grid["negative"] = (np.minimum(kriged, blend) < -1e-9 * values.max()) & (values.min() >= 0)
    for carried in filter(table.__contains__, _CARRIED):
        grid[carried] = np.full(len(cells), mean_by(0 * rows, table[carried][rows]))
    lag, semivariance, _pairs = empirical(points, values)
    smooth = np.linspace(0, lag.max(), 50)
    traces = [Trace("", lag, semivariance), Trace("", smooth, model(smooth), line=True)]
    words = _("Kriged map of {name}", name=name)
    surface = Surface(words, table.units["value"], cells, kriged, points)
    return (
        summary,
        grid,
        (surface, Plot(_("Its variogram"), _("Distance, m"), _("Semivariance"), traces)),
    )
