"""Reads the quality flags that a historian exports beside its values."""

import re

import pandas as pd

from gdp_furnaces.case.names import folded
from gdp_furnaces.excel.reading.cells import Cell, listed

_KINDS = {
    "good": r"(is)?(good|valid)|(percent|pct)good",
    "bad": r"(is)?(bad|questionable|suspect|invalid|uncertain)",
    "confidence": r"conf(idence)?",
    "code": r"(opc ?(ua|da)? ?|data ?|value ?)?(status|quality|qual)( ?code| ?flag)?|flags?|q",
}
_FLAG_LABEL = re.compile(rf"(?i)(.+?)[ ._:/-]+\(?({'|'.join(_KINDS.values())})\)?")
_NOT_GOOD = re.compile(
    r"(?i)bad|uncertain|question|suspect|doubt|invalid|fail|(?<!no )error|timeout|no ?data|stale|"
    r"not ?(connected|good)|out ?of ?serv|^[bu]$"
)
_TRUTH = {"true": 1.0, "yes": 1.0, "y": 1.0, "t": 1.0, "false": 0.0, "no": 0.0, "n": 0.0, "f": 0.0}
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
    worded = flags.isin([flag for flag in codes if isinstance(flag, str) and _NOT_GOOD.search(flag)])
    if kind == "good":
        return worded | (numbers < (50 if numbers.max() > 1 else 1))
    if kind == "bad":
        return worded | (numbers.notna() & (numbers != 0))
    if kind == "confidence":
        return worded | (numbers < (50 if numbers.max() > 1 else 0.5))
    return worded | _bad_codes(numbers, column, warnings)


def _code(flag: Cell) -> float | None:
    if isinstance(flag, bool | float):
        return float(flag)
    if hexadecimal := re.fullmatch(r"(?i)0x[0-9a-f]{1,8}", str(flag)):
        return float(int(hexadecimal[0], 16))
    return _TRUTH.get(str(flag).casefold())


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
