"""Reads the quality flags that a historian exports beside its values."""

import re

import pandas as pd

from gdp_furnaces.case.fields.kinds import ANY, Field, shown
from gdp_furnaces.case.names import folded
from gdp_furnaces.excel.reading.cells import Cell, listed
from gdp_furnaces.workbook.reading.values import value_of

_KINDS = {
    "good": r"(is)?(good|valid)|(percent|pct)good",
    "bad": r"(is)?(bad|questionable|suspect|invalid|uncertain|error)",
    "confidence": r"conf(idence)?",
    "code": r"(opc ?(ua|da)? ?|data ?|value ?)?(status|quality|qual)( ?code| ?flag| ?detail)?|flags?|q",
}
_FLAG_LABEL = re.compile(rf"(?i)(.+?)[ ._:/-]+\(?({'|'.join(_KINDS.values())})\)?")
_NOT_GOOD = re.compile(
    r"(?i)bad|uncertain|question|suspect|doubt|invalid|fail|(?<!no )error|timeout|no ?data|stale|"
    r"not ?(connected|good)|out ?of ?serv|^[bu]$"
)
_GOOD = re.compile(r"(?i)good|ok$|g$|valid|no ?error")
# Excel writes TRUE and FALSE in its own language.
_TRUTH = {
    **dict.fromkeys(
        ("true", "yes", "y", "t", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"), 1.0
    ),
    **dict.fromkeys(("false", "no", "n", "f", "falsch", "faux", "falso", "onwaar"), 0.0),
}
_CODE = Field("code", "Code", range=ANY)
_OPC_DA_GOOD = (192, 219)
_OPC_UA_NOT_GOOD = 2**30  # the two highest of a status code's 32 bits are its severity


def kind_of(label: str) -> str | None:
    """Return the kind of flag that a column with this label holds, or None if it holds none."""
    return next((kind for kind, labels in _KINDS.items() if re.fullmatch(labels, folded(label))), None)


def split_flag(label: str) -> tuple[str, str] | None:
    """Split a label such as "TI-101.PV Quality" into its tag and its kind of flag."""
    found = _FLAG_LABEL.fullmatch(label)
    kind = found and kind_of(found[2])
    return (found[1], kind) if found and kind else None


def not_good(flags: pd.Series, kind: str, column: str, warnings: list[str]) -> pd.Series:
    """Mark the rows whose flag says that the value is not to be trusted. `column` names it in a warning."""
    codes = {flag: _code(flag) for flag in flags.dropna().unique()}
    numbers = flags.map(codes).astype(float)
    words = [flag for flag, code in codes.items() if code is None]
    worded = flags.isin(_bad_words(words, column, warnings))
    if kind == "good":
        return worded | (numbers < (50 if numbers.max() > 1 else 1))
    if kind == "bad":
        return worded | (numbers.notna() & (numbers != 0))
    if kind == "confidence":
        return worded | (numbers < (50 if numbers.max() > 1 else 0.5))
    if 2 * flags.isna().sum() > len(flags):  # such a column is filled only where something is wrong
        numbers = numbers.mask(flags.isna(), 0)
    return worded | _bad_codes(numbers, column, warnings)


def _code(flag: Cell) -> float | None:
    if isinstance(flag, bool | float):
        return float(flag)
    if hexadecimal := re.fullmatch(r"(?i)0x[0-9a-f]{1,8}", str(flag)):
        return float(int(hexadecimal[0], 16))
    if isinstance(number := value_of(str(flag).removesuffix("%").strip(), _CODE), float):
        return number
    return _TRUTH.get(str(flag).casefold())


def _bad_words(words: list[Cell], column: str, warnings: list[str]) -> list[Cell]:
    """Return the words that mean "not good". Beside a word such as Good, every other word does."""
    bad = [word for word in words if _NOT_GOOD.search(str(word))]
    others = [word for word in words if word not in bad]
    unknown = [word for word in others if not _GOOD.match(str(word))]
    if len(unknown) < len(others):
        return bad + unknown
    if len(unknown) > 1:
        warnings.append(
            f"{column}: its words {listed([shown(word) for word in unknown])} are not understood as flags, "
            'so every reading beside them is used. If some are not to be trusted, write "Good" and "Bad".'
        )
    return bad


def _bad_codes(codes: pd.Series, column: str, warnings: list[str]) -> pd.Series:
    """Read the codes as OPC UA's or OPC DA's. Among any others, the commonest is taken to mean good."""
    if (codes.abs() >= _OPC_UA_NOT_GOOD).any():
        return codes.abs() >= _OPC_UA_NOT_GOOD
    if codes.between(*_OPC_DA_GOOD).any():
        return codes.notna() & ~codes.between(*_OPC_DA_GOOD)
    counts = codes.value_counts()
    if len(counts) < 2:
        return pd.Series(False, codes.index)
    good, *others = (f"{code:g}" for code in counts.index)
    warnings.append(
        f"{column}: its codes are not understood. The commonest, {good}, is taken to mean good, and readings "
        f'with {listed(others)} count as blanks. If that is wrong, write "Good" and "Bad" instead.'
    )
    return codes.notna() & (codes != counts.index[0])
