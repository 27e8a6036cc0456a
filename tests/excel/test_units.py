import pytest

from gdp_furnaces.case.fields.kinds import Field
from gdp_furnaces.excel.reading import units
from gdp_furnaces.workbook.reading.values import value_of

POUND = 0.45359237


@pytest.mark.parametrize(
    ("value", "typed", "unit", "expected"),
    [
        (1, "kg/h", "t/week", 0.168),
        (1, "KT per wk", "t/week", 1000),
        (3.6, "$/MWh", "$/GJ", 1),
        (1, "mw", "GJ/week", 604.8),
        (1, "MPa", "bar", 10),
        (1, "k$", "$", 1000),
        (1, "MM$", "$", 1e6),
        (1, "MJ/kg", "GJ/t", 1),
        (1, "barg", "bar", 2.01325),
        (100, "kPa(g)", "bar", 2.01325),
        (10, "psig", "bar", 1.7027257293),
        (10, "psia", "bar", 0.6894757293),
        (1, "kg/cm2g", "bar", 1.993915),
        (2012, "°F", "°C", 1100),
        (1100, "Â°C", "°C", 1100),
        (1373.15, "K", "°C", 1100),
        (9, "degF/point", "K/point", 5),
        (9, "Δ°F", "K", 5),
        (2, "°C/%", "K/%", 2),
        (5, "%/point", "1/point", 0.05),
        (1, "klb/h", "t/week", 168 * POUND),
        (1, "short tons/day", "t/week", 14 * POUND),
        (1, "MT/hr", "t/week", 168),
        (1, "MMBtu/h", "GJ/week", 168 * 1.055056),
        (100, "c/lb", "$/kg", 1 / POUND),
        (2.9704, "$/gal of ethane", "$/kg", 1 / POUND),
        (1, "Mg/h", "t/week", 168),
        (1, "Gcal/h", "GJ/week", 168 * 4.1868),
        (1, "kUSD", "$", 1000),
        (48, "hours", "days", 2),
    ],
)
def test_there_and_back(value, typed, unit, expected):
    assert units.convert(value, typed, unit) == pytest.approx(expected, rel=1e-9)
    assert units.convert(expected, unit, typed) == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize(
    ("typed", "unit"),
    [
        ("%", "t"),
        ("t", "t/week"),
        ("ton/week", "t/week"),
        ("Mlb/h", "t/week"),
        ("mol%", "kg/kg"),
        ("wt%", "mol/mol"),
        ("€/t", "$/t"),
        ("$/gal", "$/kg"),
        ("pi", ""),
        ("C$/t", "$/t"),
        ("mg/h", "t/week"),
        ("ST/day", "t/week"),
        ("dt", "t"),
        ("Pt", "t"),
    ],
)
def test_refused(typed, unit):
    with pytest.raises(ValueError, match="does not convert"):
        units.convert(1, typed, unit)


def test_everyday_units_do_without_pint(monkeypatch):
    monkeypatch.setattr(units, "_registry", lambda: pytest.fail("Pint was loaded"))
    pairs = [("t/h", "t/week"), ("$/t", "$/kg"), ("%", "fraction"), ("weeks", "days"), ("°C", "°C")]
    assert [units.conversion.__wrapped__(*pair).scale for pair in pairs] == [168, 0.001, 0.01, 7, 1]


@pytest.mark.parametrize(("typed", "kelvin"), [("9 °F", 5), ("9 °C", 9), ("9 degF/point", 5), ("9 K/%", 9)])
def test_an_input_in_kelvin_is_a_rise(typed, kelvin):
    assert value_of(typed, Field("tmt_per_point_k", "", "K")) == pytest.approx(kelvin)


def test_the_field_decides_on_gallons_and_gauge():
    feed, product = (Field(name, "", "$/kg") for name in ("feed_price_usd_per_kg", "price_usd_per_kg"))
    assert value_of("29.704 c/gal", feed, decimal_mark=".") == pytest.approx(0.1 / POUND)
    assert "Enter" in value_of("30 c/gal", product).cure
    assert "Enter" in value_of("2 barg", Field("drop_bar", "", "bar")).cure
    assert "short ton" in value_of("30 ton/h", Field("load_t", "", "t/week")).cure
