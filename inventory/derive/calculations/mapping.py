"""A plot's map and mean from values at points (Meda et al. 2011, section 2.5).

The variogram's parameters are as gstat defines them.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

import numpy as np
from pykrige import variogram_models
from pykrige.ok import OrdinaryKriging
from scipy.interpolate import RBFInterpolator
from scipy.optimize import lsq_linear, minimize_scalar
from scipy.spatial.distance import cdist, pdist

from factors.message import _, ngettext
from inventory.derive.dates import date_text
from inventory.derive.doubts.days import day_parts, without_days
from inventory.derive.finding import Columns, Finding, Plot, Summary, Surface, Trace
from inventory.derive.grouping import factorize, mean_by, split_by
from inventory.derive.intervals import (
    Clusters,
    Estimate,
    bounds,
    main_estimate,
    mean_estimator,
    r_squared,
    t_quantile,
)
from inventory.derive.measurements import Measurements, UnreadColumn, refuse
from inventory.derive.option_values import Options
from inventory.derive.size_limits import refuse_over
from inventory.derive.treatments import question_pooling, tell_of_mean
from inventory.notes import rounded
from inventory.tables.categorical import Categorical, Floats, Indices, Mask, group_rows

# PyKrige's range is where the curve levels off; gstat's is the scale of its exponent.
_PRACTICAL_RANGE = {"spherical": 1, "exponential": 3, "gaussian": 7 / 4}
_BINS, _SMALL_PLOT_POINTS = 15, 50
_WORST_CONDITION = 1e13
_PAIRS_AT_ONCE, _CELLS_OF_A_BLOCK = 2_000_000, 1000

_CELLS_A_SIDE, _FEW_POINTS = 50, 15
_CARRIED = ("soil_temperature", "wfps")
_IN_UNIT = ["value", "radial", "blend", "mean", "low", "high"]
_IN_UNIT += ["kriging_mean", "radial_mean", "kriging_rmse", "radial_rmse"]


@dataclass(frozen=True)
class Variogram:
    """The sill is nugget + partial sill."""

    shape: str
    nugget: float
    partial_sill: float
    range: float

    def __call__(self, distance: Floats) -> Floats:
        """The semivariance of two different samples, which at one place is the nugget."""
        model = getattr(variogram_models, f"{self.shape}_variogram_model")
        semivariance: Floats = model(list(self.for_pykrige().values()), distance)
        return semivariance

    def for_pykrige(self) -> dict[str, float]:
        """The parameters by name, since PyKrige takes the first of a list for the whole sill."""
        reach = self.range * _PRACTICAL_RANGE[self.shape]
        return {"psill": self.partial_sill, "range": reach, "nugget": self.nugget}


def empirical_variogram(points: Floats, values: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean distance, semivariance and number of pairs in gstat's bins.

    These end at a third of the diagonal, which would leave a small plot too few pairs.
    """
    distance, halves = pdist(points), pdist(values[:, None], "sqeuclidean") / 2
    reach = np.hypot(*np.ptp(points, axis=0)) / (1.5 if len(points) < _SMALL_PLOT_POINTS else 3)
    reach = max(reach, np.quantile(distance, 0.1))
    near = distance <= reach
    bins = np.ceil(distance[near] / reach * _BINS).astype(int)
    pairs = np.bincount(bins).astype(float)
    lag, semivariance = (
        np.bincount(bins, each[near])[pairs > 0] / pairs[pairs > 0] for each in (distance, halves)
    )
    return lag, semivariance, pairs[pairs > 0]


def fit_variogram(points: Floats, values: Floats, shape: str, given: dict[str, float]) -> Variogram:
    """The variogram, with what is not given fitted: bins weigh pairs / distance², as in gstat."""
    if len(given) == 3:
        return Variogram(shape, **given)
    lag, semivariance, pairs = empirical_variogram(points, values)
    weights, size = np.sqrt(pairs) / lag * lag.max(), semivariance.max() or values.var() or 1.0

    def at(reach: float) -> tuple[float, Variogram]:
        terms = {"nugget": np.ones(len(lag)), "partial_sill": Variogram(shape, 0, 1, reach)(lag)}
        rest = semivariance - sum(given.get(name, 0) * term for name, term in terms.items())
        found = {}
        if free := [name for name in terms if name not in given]:
            design = np.column_stack([terms[name] * weights for name in free])
            # At a very short range both terms are alike, which `nnls` cannot always solve.
            fit = lsq_linear(design, rest * weights / size, (0, np.inf), method="bvls")
            found = dict(zip(free, fit.x * size, strict=True))
        model = Variogram(shape, **{"range": reach, **found, **given})
        return float(np.sum((weights * (model(lag) - semivariance) / size) ** 2)), model

    if "range" in given:
        model = at(given["range"])[1]
    else:
        reaches = np.geomspace(lag.min() / 2, 2 * lag.max(), 30)
        best = int(np.argmin([at(reach)[0] for reach in reaches]))
        around = reaches[max(best - 1, 0)], reaches[min(best + 1, len(reaches) - 1)]
        model = at(minimize_scalar(lambda reach: at(reach)[0], bounds=around).x)[1]
    # Without a trace of a nugget, a flat or a Gaussian variogram has no solution.
    least = 1e-6 * size if shape == "gaussian" or not model.partial_sill else 0
    return replace(model, nugget=given.get("nugget", max(model.nugget, least)))


def krige(points: Floats, values: Floats, model: Variogram, cells: Floats) -> tuple[Floats, Floats]:
    """The estimate and its variance at each cell."""
    kriging = OrdinaryKriging(*points.T, values, model.shape, model.for_pykrige())
    parts = np.array_split(cells, 1 + len(cells) * len(points) // _PAIRS_AT_ONCE)
    estimate, variance = np.hstack(
        [np.asarray(kriging.execute("points", *part.T)) for part in parts]
    )
    return estimate, np.maximum(variance, 0)


def kriging_matrix(points: Floats, semivariance: Callable[[Floats], Floats]) -> Floats:
    """The matrix of the kriging equations."""
    matrix = np.pad(semivariance(cdist(points, points)), (0, 1), constant_values=1)
    np.fill_diagonal(matrix, 0)
    return matrix


def _is_stable(matrix: Floats) -> bool:
    """Whether the condition number of a symmetric matrix leaves its solution some digits."""
    sizes = np.abs(np.linalg.eigvalsh(matrix))
    return bool(sizes.max() < _WORST_CONDITION * sizes.min())


def leave_one_out_errors(
    points: Floats, values: Floats, semivariance: Callable[[Floats], Floats]
) -> Floats:
    """Each value less its estimate from all the others. One inverse gives them all."""
    inverse = np.linalg.inv(kriging_matrix(points, semivariance))[:-1, :-1]
    errors: Floats = inverse @ values / np.diag(inverse)
    return errors


def variance_of_mean(points: Floats, model: Variogram, cells: Floats) -> float:
    """The kriging variance of the mean of the cells, from a seeded sample of them."""
    block = np.random.default_rng(0).permutation(cells)[:_CELLS_OF_A_BLOCK]
    to_block = np.append(model(cdist(points, block)).mean(axis=1), 1)
    weights = np.linalg.solve(kriging_matrix(points, model), to_block)
    return max(float(weights @ to_block - model(cdist(block, block)).mean()), 0)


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
            # As complex numbers, pairs are sorted many times quicker.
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
        mean = main_estimate(table, mean_estimator(means), clusters, order)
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


def _plot_columns(table: Measurements, places: Floats, usable: Mask) -> dict[str, Categorical]:
    """The columns that tell what is mapped apart. A `plot` of under 3 places names points."""
    keys = {"group": table.groups()} if "group" in table else {}
    if plots := table.texts.get("plot"):
        own = plots.take(usable)
        spots = group_rows([own, *map(factorize, places[usable].T)], usable.sum())[1]
        if np.median(np.unique(own.codes[spots], return_counts=True)[1]) >= 3:
            keys["plot"] = plots
        else:
            table.unread_columns.append(UnreadColumn(table.headers["plot"]))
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
            words = _(
                "Give both the plot's width and its length{option:--width, --length}, or neither."
            )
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
    """The corner of a plot of a given size: the origin, unless no point lies in such a plot."""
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
    """The summary, rows and plots of one date; None if it has under 3 places."""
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
    if not sill or not _is_stable(kriging_matrix(points, lambda distance: model(distance) / sill)):
        words = _("Kriging has no stable solution with this variogram. Give a larger nugget.")
        refuse(words, "nugget")
    # In units of the sill, so that the equations are as well conditioned for ng as for kg.
    scaled = replace(model, nugget=model.nugget / sill, partial_sill=model.partial_sill / sill)
    kriged, variance = krige(points, values, scaled, cells)
    centre = points.mean(axis=0)
    radial = RBFInterpolator(points - centre, values, kernel="linear", degree=0)(cells - centre)
    # Linear radial basis functions are kriging with the distance for a variogram.
    errors = [leave_one_out_errors(points, values, each) for each in (scaled, np.abs)]
    r2 = r_squared(values, values - errors[0])
    if r2 < 0:
        words = _(
            "Kriging predicts left-out points no better than their mean does, for {subjects}."
        )
        table.warn("poor_fit", words, name)
    blend = (kriged + radial) / 2
    half = t_quantile(count - 1) * np.sqrt(sill * variance_of_mean(points, scaled, cells))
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
    lag, semivariance, _pairs = empirical_variogram(points, values)
    smooth = np.linspace(0, lag.max(), 50)
    traces = [Trace("", lag, semivariance), Trace("", smooth, model(smooth), line=True)]
    words = _("Kriged map of {name}", name=name)
    surface = Surface(words, table.units["value"], cells, kriged, points)
    return (
        summary,
        grid,
        (surface, Plot(_("Its variogram"), _("Distance, m"), _("Semivariance"), traces)),
    )
