"""The coil model's correlations over the wider ranges in which the modern plant runs."""

from gdp_furnaces.case.data import Case
from gdp_furnaces.examples.base_plant import packaged, with_coefficients

_DERIVED = packaged("modern_coefficients.json")


def with_modern_correlations(case: Case) -> Case:
    """Replace the case's f1, f2 and fitted ranges. The base plant's origins hold for the new ones as well."""
    return with_coefficients(case, _DERIVED)
