"""One file a job, each from a case to a result."""

from gdp_furnaces.startup import prepare_for_pyomo

prepare_for_pyomo()

from pyomo.common import dependencies  # noqa: E402

# As soon as anyone imports SciPy, Pyomo imports most of it, which takes as long as all our other imports.
# Without that hook, it does so when it first needs SciPy itself.
getattr(getattr(dependencies, "DeferredImportCallbackFinder", None), "_callbacks", {}).pop("scipy", None)
