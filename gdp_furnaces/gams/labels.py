"""The sets of the indexed model, and names that are legal in GAMS."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection

from gdp_furnaces.case.chemistry import COLUMN_KEYS, COMPONENTS, PRODUCTS
from gdp_furnaces.case.data import Case

# Each set's members, as the case names them, with their labels in GAMS.
Sets = dict[str, dict[str | int, str]]

_OTHER_NAMES = {"first": "t", "last": "t", "cc": "c", "jb": "j"}  # aliases and subsets
_LONGEST_FURNACE = 16  # in the scalar export, a longer one would push the week off the end of a name
_RESERVED = (
    "abort acronym acronyms alias all and assign binary break card continue diag display else elseif eps eq "
    "equation equations execute file files for free ge gt if inf integer le loop lt maximizing minimizing "
    "model models na ne negative no nonnegative not option options or ord parameter parameters positive prod "
    "put putclose repeat sameas sand scalar scalars semicont semiint set sets singleton smax smin solve sor "
    "sos1 sos2 sum system table tables undf until using variable variables while xor yes"
)


def spelled(text: str) -> str:
    """Return the text in ASCII letters, digits and underscores."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")


def aliases(case: Case, unusable: Collection[str] = ()) -> dict[str, str]:
    """Name the furnaces whose own names GAMS would lose or confuse: "furnace3" is the workbook's third."""
    numbered = {furnace.name: f"furnace{place}" for place, furnace in enumerate(case.furnaces, start=1)}
    lowered = {name: spelled(name).lower() for name in numbered}
    taken = Counter(
        [*lowered.values(), *(alias for name, alias in numbered.items() if alias != lowered[name])]
    )

    def kept(name: str) -> bool:
        letters = (letter for letter in unicodedata.normalize("NFKD", name) if letter.isalnum())
        whole = all(letter.isascii() for letter in letters) and 0 < len(lowered[name]) <= _LONGEST_FURNACE
        return whole and taken[lowered[name]] == 1 and name not in unusable

    return {name: alias for name, alias in numbered.items() if not kept(name)}


def sets_of(case: Case) -> Sets:
    """Return the weeks (t), components (j), products (p), columns (c) and furnaces (h)."""
    names = [furnace.name for furnace in case.furnaces]
    reserved = _RESERVED.split()
    # A label that starts with a letter is never taken for a number, by a reader or by Excel.
    renamed = aliases(case, [n for n in names if spelled(n)[:1].isdigit() or spelled(n).lower() in reserved])
    sets: Sets = {
        "t": {week: f"w{week}" for week in case.week_numbers},
        "j": {name: name for name in COMPONENTS},
        "p": {name: name for name in PRODUCTS},
        "c": {name: name.replace(" ", "") for name in COLUMN_KEYS},
        "h": {name: renamed.get(name) or spelled(name) for name in names},
    }
    return sets | {other: sets[name] for other, name in _OTHER_NAMES.items()}
