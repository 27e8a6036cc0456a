"""The cases that `new` offers."""

from collections.abc import Callable

from gdp_furnaces.case.data import Case
from gdp_furnaces.examples.flexible_plant import flexible_plant
from gdp_furnaces.examples.jain_grossmann import jain_grossmann
from gdp_furnaces.examples.modern_plant import modern_example
from gdp_furnaces.examples.paper_cases import case1, case1_18_weeks, case2
from gdp_furnaces.examples.plant_52_weeks import plant_52_weeks

EXAMPLES: dict[str, Callable[[], Case]] = {
    "case1": case1,
    "case2": case2,
    "case1_18_weeks": case1_18_weeks,
    "plant_52_weeks": plant_52_weeks,
    "modern_plant": modern_example,
    "flexible_plant": flexible_plant,
    "jain_grossmann": jain_grossmann,
}
