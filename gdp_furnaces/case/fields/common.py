"""Ranges and usual sizes that several tables share."""

from gdp_furnaces.case.fields.kinds import MAX_FURNACES, MAX_WEEKS, Range

PRESSURE = Range(0, 100_000, above=True)
DILUTION = Range(0, 10)
WEEK = Range(1, MAX_WEEKS)
DAYS = Range(0, 7 * MAX_WEEKS)
STEP = Range(0, 1, above=True)  # the largest change from one day to the next
CREWS = Range(0, MAX_FURNACES)

USUAL_ROUGHNESS = (2e-5, 0.2)
USUAL_COIL_BAR = (0.5, 50.0)
USUAL_COLUMN_BAR = (2.0, 200.0)
USUAL_USD_PER_KG = (0.005, 20.0)
USUAL_USD_PER_GJ = (0.05, 200.0)
USUAL_USD_PER_T = (0.01, 200.0)
USUAL_GJ_PER_T = (0.05, 200.0)
USUAL_LOAD_T = (50.0, 1e5)
USUAL_FEED_T = (50.0, 1e6)
USUAL_STOCK_T = (5.0, 4e5)

FROM_BOUNDS = "derived from the bounds"
