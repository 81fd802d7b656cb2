"""Derivations beside the results of gasfluxes, HMR, gstat and a Danish pig house."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.derive.deriving import derived

GSTAT = {"nugget": 0.05066243, "partial_sill": 0.59060780, "range": 897.0209}


@pytest.fixture(scope="module")
def read(reference):
    return lambda name: pd.read_csv(reference / "measurements" / f"{name}.csv")


def as_file(frame, **headers):
    return frame[list(headers)].rename(columns=headers).to_csv(index=False).encode()


@pytest.fixture(scope="module")
def chambers(read):
    data = as_file(
        read("chamber_fluxmeas"),
        series="series",
        volume_m3="volume [m3]",
        area_m2="area [m2]",
        time_h="time [h]",
        n2o_mg_n_m3="concentration [mg N/m3]",
    )
    result = derived("chamber", data, gas="N2O")
    theirs = read("chamber_fluxmeas_recomputed").set_index("series")
    return pd.DataFrame(result["rows"]).set_index("series").loc[theirs.index], theirs, result


def test_all_linear_fluxes(chambers):
    ours, theirs, _ = chambers
    assert len(ours) == 1329
    for mine, other in (("linear_flux", "linear_f0"), ("linear_se",) * 2, ("linear_p",) * 2):
        np.testing.assert_allclose(ours[mine], theirs[other], rtol=1e-6, atol=1e-9)


def test_published_fits(chambers, read):
    names = {"hmr_f0": "hmr_flux", "hmr_se": "hmr_se", "hmr_kappa": "kappa"}
    names |= {"selected_f0": "flux", "robust_f0": "robust_flux"}
    published = read("chamber_fluxmeas_published").query("quantity in @names")
    assert len(published) == 16
    for row in published.itertuples():
        assert chambers[0].loc[row.series, names[row.quantity]] == approx(
            float(row.value), rel=1e-3
        )


def test_no_hmr_curve_of_gasfluxes_fits_better(chambers, read):
    """Its optimiser stops short of the least squares, so the curves are compared by their fit."""
    ours, theirs, _ = chambers

    def squares(readings, kappa):
        return np.polyfit(np.exp(-kappa * readings.time_h), readings.n2o_mg_n_m3, 1, full=True)[1]

    both = set(ours.index[ours.kappa.notna() & theirs.hmr_kappa.notna()])
    assert len(both) > 500
    for name, readings in read("chamber_fluxmeas").groupby("series"):
        if name in both:
            assert squares(readings, ours.kappa[name]) <= squares(
                readings, theirs.hmr_kappa[name]
            ) * (1 + 1e-9)


def test_faulty_series_are_named(chambers):
    ours, theirs, result = chambers
    faulty = set(theirs.index[theirs.input_problem.notna()])
    assert len(faulty) == 13
    assert set(ours.index[ours.flux.isna()]) == faulty
    said = " ".join(w["message"] for w in result["warnings"] if w["code"] == "faulty_series")
    assert faulty <= set(said.replace(",", " ").replace(":", " ").split())


def test_the_hmr_packages_examples(read):
    data = as_file(
        read("chamber_hmr"),
        series="series",
        volume_l="volume [L]",
        area_m2="area [m2]",
        time_min="time [min]",
        n2o_ug_l="concentration [ug/L]",
    )
    ours = {row["series"]: row for row in derived("chamber", data)["rows"]}
    for row in read("chamber_hmr_published").itertuples():
        flux = ours[row.series]["hmr_flux" if row.method == "HMR" else "linear_flux"]
        assert flux == approx(row.f0_ug_m2_min * 60 / 1000, rel=1e-3)


@pytest.fixture(scope="module")
def zinc(read):
    meuse = read("meuse")
    return as_file(meuse.assign(value=np.log(meuse.zinc)), x="x [m]", y="y [m]", value="value")


def test_kriging_is_gstats(zinc, read):
    grid, left_out = read("meuse_kriging_grid_recomputed"), read("meuse_kriging_loo_recomputed")
    result = derived("map", zinc, at=as_file(grid, x="x", y="y"), **GSTAT)
    ours = pd.DataFrame(result["rows"])
    np.testing.assert_allclose(ours.value, grid.pred_ln_zinc, rtol=0, atol=1e-6)
    np.testing.assert_allclose(ours.variance, grid.var_ln_zinc, rtol=0, atol=1e-6)
    errors = left_out.observed_ln_zinc - left_out.pred_ln_zinc
    assert result["summary"]["kriging_rmse"] == approx(np.sqrt((errors**2).mean()), abs=1e-6)


def test_the_fitted_variogram_is_gstats(zinc):
    summary = derived("map", zinc)["summary"]
    assert {name: summary[name] for name in GSTAT} == approx(GSTAT, rel=1e-3)


@pytest.mark.parametrize("gas", ["ch4", "co2", "n2o"])
def test_the_pig_house(read, gas):
    log = read("barn_pig_log")
    sides = {f"{gas}_in_ppm": "inside [ppm]", f"{gas}_out_ppm": "outside [ppm]"}
    data = as_file(log, section="group", time="time", airflow_m3_h="airflow [m3/h]", **sides)
    result = derived("barn", data, gas=gas, temperature="298 K", animals=304)
    ours = pd.DataFrame(result["rows"]).emission
    np.testing.assert_allclose(ours, log[f"authors_{gas}_g_h"], rtol=0.005)


def test_the_pig_house_before_its_fans_ran_is_left_out(read):
    """The pigs came with the airflow, so one head count for the whole log gives the same factor."""
    log = read("barn_pig_log")
    sides = {"ch4_in_ppm": "inside [ppm]", "ch4_out_ppm": "outside [ppm]"}
    whole, running = (
        derived(
            "barn",
            as_file(rows, section="group", time="time", airflow_m3_h="airflow [m3/h]", **sides),
            gas="CH4",
            temperature="298 K",
            animals=304,
            animal="market_swine",
        )["summary"]["factor"]
        for rows in (log, log[log.airflow_m3_h > 0])
    )
    assert whole == approx(running)


@pytest.fixture(scope="module")
def saved(reference):
    return lambda name: (reference / "measurements" / "instruments" / name).read_bytes()


def test_the_li_8100_gives_its_own_fluxes(saved):
    (row,) = derived("chamber", saved("LI8100.81x"))["rows"]
    found = [row[name] / 44.01 / 3.6 for name in ("linear_flux", "hmr_flux")]
    assert found == approx([0.700, 0.960], rel=0.03)


def test_the_picarros_interpolated_n2o_has_no_steps(saved):
    """It stays within 0.03 ppm for these three minutes, which is 0.23 mg/m²/h at most."""
    closure = b"series,start,height [m],temperature [K]\na,2023-01-08 09:18,0.2,283"
    (row,) = derived("chamber", saved("G2508.dat"), closures=closure, length=180, gas="N2O")["rows"]
    assert (abs(row["flux"]) < 0.23, "step_flux" in row) == (True, False)


def test_the_ugga_is_cut_into_its_closures(saved):
    names = ["series=UniqueID", "start=start.time", "area [cm2]=Area", "volume [L]=Vtot"]
    names += ["temperature [degC]=Tcham", "pressure [kPa]=Pcham"]
    options = {"closures": saved("aux_UGGA.txt"), "column": names, "length": 180, "gas": "CO2"}
    rows = derived("chamber", saved("UGGA.txt"), **options)["rows"]
    assert [row["flux"] > 0 for row in rows] == [True] * 6
    log = pd.read_csv(io.BytesIO(saved("UGGA.txt")), skiprows=1, nrows=1786, skipinitialspace=True)
    since = (pd.to_datetime(log.Time, dayfirst=True) - pd.Timestamp("2022-09-28 12:36")).dt
    own = since.total_seconds().between(0, 180)
    slope = np.polyfit(since.total_seconds()[own], log["[CO2]d_ppm"][own], 1)[0]
    moles = 99_400 * 6.17e-3 / 8.314 / 284.15 * (1 - log["[H2O]_ppm"][own].iloc[0] / 1e6)
    assert rows[0]["linear_flux"] == approx(slope * moles / 0.0324 * 44.01 * 3.6, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "start", "layout", "dry"),
    [
        ("LI7810.data", "2022-12-05 09:39", {"sep": "\t", "skiprows": [0, 1, 2, 3, 4, 6]}, "CO2"),
        ("G2508.dat", "2023-01-08 09:18", {"sep": r"\s+"}, "CO2_dry"),
        ("GT5000.TXT", "2024-04-15 22:12", {"sep": "\t"}, "dry"),
    ],
)
def test_the_other_analysers_beside_a_plain_regression(saved, name, start, layout, dry):
    log = pd.read_csv(io.BytesIO(saved(name)), **layout).rename(columns=str.upper)
    if dry == "dry":
        log["DRY"] = log["CARBON DIOXIDE CO2"] / (1 - log["WATER VAPOR H2O"] / 100)
    since = (pd.to_datetime(log.DATE + " " + log.TIME) - pd.Timestamp(start)).dt.total_seconds()
    own = since.between(0, 120)
    closure = f"series,start,height [m],temperature [K],pressure [atm]\na,{start},1,273.15,1"
    options = {"closures": closure.encode(), "length": 120, "gas": "CO2"}
    (row,) = derived("chamber", saved(name), **options)["rows"]
    slope = np.polyfit(since[own], log[dry.upper()][own], 1)[0]
    # The air of all three holds from 0.5 to 1.5 % of vapour.
    assert row["linear_flux"] == approx(slope * 3600 * 44.01 / 22.414 * 0.99, rel=0.005)
