"""What a report calls the keys of a derivation."""

from factors.language import N_, _, edited
from factors.spelling import chemical

_LABELS = {
    "r2": "R²",
    "published_r2": N_("Squared correlation with the study's own parameters"),
    "coefficients": N_("Coefficients of age⁰, age¹ …"),
    "per_animal_unit": N_("For an animal unit"),
    "per_feed_nitrogen": N_("For a kg of feed N"),
    "per_manure": N_("For a kg of manure"),
    "difference": N_("Against the first"),
    "significant": N_("Differs at 95 %"),
    "fits": N_("Fitted curves (± standard error)"),
    "intervals": N_("Mean rate by days between removals"),
    "model": N_("Soil model (± standard error)"),
    "bias": N_("Balance against the fans"),
    "mean_error": N_("Mean error of a reading"),
    "kriging_rmse": N_("Kriging: error at left-out points"),
    "radial_rmse": N_("Radial: error at left-out points"),
    "value": N_("Kriged"),
    "blend": N_("Mean of both"),
    "net": N_("Net of the background"),
    "gwp": N_("Warming potentials"),
    "wfps": "WFPS",
    "n2o_co2e": N_("N₂O as CO₂e"),
    "ch4_co2e": N_("CH₄ as CO₂e"),
    "accumulation": N_("Accumulation"),
    "age": N_("Age"),
    "ageing": N_("Ageing"),
    "animals": N_("Animals"),
    "background": N_("Background"),
    "balance": N_("Balance"),
    "bell_centre": N_("Bell centre"),
    "bell_taper": N_("Bell taper"),
    "bell_width": N_("Bell width"),
    "carbon_export": N_("Carbon export"),
    "carbon_import": N_("Carbon import"),
    "carbon_leaching": N_("Carbon leaching"),
    "closures": N_("Closures"),
    "co2_inside": N_("CO₂ inside"),
    "co2_outside": N_("CO₂ outside"),
    "co2_rise": N_("CO₂ rise"),
    "correlation": N_("Correlation"),
    "date": N_("Date"),
    "dates": N_("Dates"),
    "days": N_("Days"),
    "emission": N_("Emission"),
    "expected_error": N_("Expected error"),
    "factor": N_("Emission factor"),
    "fans": N_("Fans"),
    "faulty": N_("Faulty closures"),
    "fill": N_("Filled by"),
    "fitted": N_("Fitted"),
    "fitted_mean_rate": N_("Fitted mean rate"),
    "flag": N_("Flag"),
    "flux": N_("Flux"),
    "from": N_("First day"),
    "grassland_exchange": N_("Grassland exchange"),
    "group": N_("Group"),
    "groups": N_("Groups"),
    "growth": N_("Growth"),
    "hmr_flux": N_("Flux by HMR"),
    "interval": N_("Days between removals"),
    "kriging_mean": N_("Kriging mean"),
    "left_out": N_("Left out"),
    "linear_flux": N_("Linear flux"),
    "linear_p": N_("p of the line"),
    "live_weight": N_("Live weight"),
    "maps": N_("Maps"),
    "market_age": N_("Market age"),
    "mean": N_("Mean"),
    "mean_age": N_("Mean age"),
    "mean_rate": N_("Mean rate"),
    "measured": N_("Measured"),
    "method": N_("Method"),
    "net_exchange": N_("Net exchange"),
    "nh3_emission": N_("NH₃ emission"),
    "nh3_inside": N_("NH₃ inside"),
    "nh3_outside": N_("NH₃ outside"),
    "nugget": N_("Nugget"),
    "outdoor_nitrogen": N_("Outdoor nitrogen"),
    "outdoor_share": N_("Outdoor share"),
    "partial_sill": N_("Partial sill"),
    "per_animal": N_("Per animal"),
    "plot": N_("Field plot"),
    "points": N_("Points"),
    "radial": N_("Radial"),
    "radial_mean": N_("Radial mean"),
    "range": N_("Range of the variogram"),
    "rate": N_("Rate"),
    "readings": N_("Readings"),
    "repeat": N_("Repetition"),
    "resampled_by": N_("Resampled by"),
    "respiration": N_("Respiration"),
    "robust_flux": N_("Robust flux"),
    "sampled_days": N_("Sampled days"),
    "scale": N_("Coefficient"),
    "season": N_("Season"),
    "seasons": N_("Seasons"),
    "series": N_("Closure"),
    "share": N_("Share"),
    "soil_carbon_change": N_("Soil carbon change"),
    "soil_temperature": N_("Soil temperature"),
    "start": N_("Closed at"),
    "step_flux": N_("Flux of the step"),
    "time": N_("Time"),
    "to": N_("Last day"),
    "total": N_("Total"),
    "treatment": N_("Treatment"),
    "variance": N_("Variance"),
    "ventilation": N_("Ventilation"),
    **{symbol: symbol for symbol in ("x", "y", "c0", "c1", "c2", "d")},
}
# The keys whose values are words that programs read, and those words.
_WORDED = ("method", "fill", "resampled_by", "flag")
_WORDS = {N_("robust"), N_("linear"), N_("mean"), N_("model")}
_WORDS |= {
    N_("closure"),
    N_("day"),
    N_("plot"),
    N_("group"),
    N_("age"),
    N_("batch"),
    N_("unusable"),
    N_("uncertain"),
}


def label_of(key: str) -> str:
    """The label of a key. A gas or a symbol has no entry, and stands for itself."""
    if key in _LABELS:
        return _(_LABELS[key])
    gas = key in ("co2", "ch4", "n2o", "nh3")
    return chemical(key.upper()) if gas else key.replace("_", " ").capitalize()


def in_words(key: str, value: str) -> str:
    """A text value as people read it. A flag may start with a word that programs read."""
    first = value.partition(":")[0]
    return (
        edited(str.replace, value, first, _(first), 1)
        if key in _WORDED and first in _WORDS
        else value
    )
