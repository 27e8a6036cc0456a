"""Checks that a results file holds a whole solution of this case, and puts it into the `paper` model."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from pyomo.core import ConcreteModel

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import listed
from gdp_furnaces.gams.data import inputs_of
from gdp_furnaces.gams.labels import sets_of
from gdp_furnaces.gams.results_file import LAYOUT, ResultLine, read_lines
from gdp_furnaces.gams.variables import VARIABLES, counterparts
from gdp_furnaces.model.paper.cycles import BINARIES

_WHOLE = 1e-4  # looser than a solver's integer tolerance
_SAME_INPUT = 1e-7  # relative; the file has ten decimals, and a spreadsheet may keep only nine
_LAST_DECIMAL = 1e-9
_LOST_POINT = 1e9  # a status or a week is this large only if its decimal point was dropped
# GAMS's model statuses. Only 1, 2, 7 and 8 come with a feasible solution.
_FEASIBLE = (1, 2, 7, 8)
_MODEL_STATUSES = {
    3: "unbounded",
    4: "infeasible",
    5: "locally infeasible",
    6: "intermediate infeasible",
    9: "intermediate non-integer",
    10: "integer infeasible",
    11: "a licensing problem",
    14: "no solution returned",
    19: "infeasible",
}
_SOLVER_STATUSES = {2: "its iteration limit", 3: "its time limit", 8: "an interrupt"}
_KINDS = {"h": "furnace", "j": "component", "jb": "component", "p": "product", "c": "column"}
_ONLY_TP = "To price its schedule alone, keep only the TP lines."


class GamsSolution:
    """A results file that has passed its checks. Making one raises InputError if it does not."""

    def __init__(self, case: Case, path: Path) -> None:
        self._case, self._file, self._sets = case, path.name, sets_of(case)
        self._members = {
            name: {str(typed).casefold(): each for each, label in own.items() for typed in (each, label)}
            | {label.casefold(): each for each, label in own.items()}
            for name, own in self._sets.items()
        }
        self._lines: dict[str, list[ResultLine]] = {}
        for line in read_lines(path):
            self._lines.setdefault(line.name.lower(), []).append(line)
        self.warnings: list[str] = []

        self._check_finished()
        self.schedule = self._schedule()
        self.same_inputs = self._check_inputs()
        self._levels = {name: self._take(name, sets) for name, (sets, _) in VARIABLES.items()}
        self._check_binaries()
        self.profit_k_usd = self._take("profit", ()).get(())
        if unknown := [lines[0].name for lines in self._lines.values()]:
            self.warnings.append(
                f"{self._file} has names that are not the model's, and they were passed over: "
                f"{listed(unknown)}."
            )

    def put_into(self, paper: ConcreteModel) -> bool:
        """Set every variable of the model, and return whether the file has the levels to do so."""
        wanted = {name: pairs for name in VARIABLES if (pairs := list(counterparts(paper, name)))}
        for name, pairs in wanted.items():
            given = self._levels[name]
            if given and (gaps := [at for at, _ in pairs if at not in given]):
                symbols = listed([self._symbol(name, VARIABLES[name][0], at) for at in gaps], 3)
                raise InputError(
                    f"{self._file} has no line for {symbols}. Use the whole file that GAMS wrote. {_ONLY_TP}"
                )
        if absent := [name for name in wanted if not self._levels[name]]:
            if len(absent) < len(wanted):
                self.warnings.append(
                    f"{self._file} has no levels of {listed(absent)}, so only its schedule is compared."
                )
            return False
        for name, pairs in wanted.items():
            for at, variable in pairs:
                variable.set_value(self._levels[name][at], skip_validation=True)
        for furnace, weeks in self.schedule.items():
            paper.TP1[furnace], paper.TP2[furnace] = weeks
        return True

    def _take(self, name: str, sets: Sequence[str]) -> dict[tuple[Any, ...], float]:
        return self._values(self._lines.pop(name.lower(), []), sets)

    def _values(self, lines: Iterable[ResultLine], sets: Sequence[str], skip: int = 0) -> dict[Any, float]:
        """Return the levels by the case's own names. The first `skip` labels are no members of `sets`."""
        values: dict[Any, float] = {}
        for line in lines:
            if line.level is None:
                found = f'"{line.found}"' if line.found else "a blank"
                raise InputError(
                    f"{line.where}: the level of {line.symbol} is missing; found {found}. Enter it, or "
                    f"use the file that GAMS wrote. {LAYOUT}"
                )
            if len(line.labels) != skip + len(sets):
                raise InputError(
                    f"{line.where}: {line.name} takes {skip + len(sets)} indexes, and this line has "
                    f"{len(line.labels)}. {LAYOUT}"
                )
            at = tuple(self._member(line, *pair) for pair in zip(sets, line.labels[skip:], strict=True))
            if values.setdefault(at, line.level) != line.level:
                raise InputError(
                    f"{line.where}: {line.symbol} has another level further up. Keep the lines of one run."
                )
        return values

    def _member(self, line: ResultLine, name: str, label: str) -> str | int:
        if (member := self._members[name].get(label.casefold())) is None:
            raise InputError(
                f'{line.where}: this workbook has no {_KINDS.get(name, "week")} "{label}", so the file '
                "is from another case. Name the workbook that the model was exported from."
            )
        return member

    def _symbol(self, name: str, sets: Sequence[str], at: Sequence[Any]) -> str:
        labels = ", ".join(self._sets[each][member] for each, member in zip(sets, at, strict=True))
        return f"{name}({labels})" if labels else name

    def _check_finished(self) -> None:
        for line in (*self._lines.get("modelstat", []), *self._lines["tp"]):
            if (line.level or 0) >= _LOST_POINT or line.found.count(".") > 1:
                raise InputError(
                    f"{line.where}: {line.symbol} is {line.found}, so a spreadsheet has taken the decimal "
                    "point for a thousands separator. Use the file as GAMS wrote it."
                )
        model, solver = (round(self._take(name, ()).get((), 1)) for name in ("modelstat", "solvestat"))
        if model not in _FEASIBLE:
            raise InputError(
                f"{self._file} is from a run that did not finish with a solution: its model status is "
                f"{model} ({_MODEL_STATUSES.get(model, 'no solution')}). Look in the run's listing "
                "file for the cause, and solve again."
            )
        if solver != 1:
            why = (
                f"was stopped by {_SOLVER_STATUSES[solver]}"
                if solver in _SOLVER_STATUSES
                else "did not end normally"
            )
            self.warnings.append(
                f"The GAMS run {why} (solver status {solver}), so its plan is only the best "
                "that it had found."
            )

    def _schedule(self) -> Schedule:
        lines, horizon = self._lines.pop("tp"), self._case.horizon
        for line in lines:
            if line.labels[:1] not in (("1",), ("2",)):
                raise InputError(f"{line.where}: the first index of TP is the decoke, 1 or 2. {LAYOUT}")
        weeks = {k: self._values((each for each in lines if each.labels[0] == k), "h", skip=1) for k in "12"}
        for line in lines:
            week = line.level or 0.0
            if abs(week - round(week)) > _WHOLE:
                raise self._fractional(f"{line.symbol} is {week:g}")
            if not 1 <= round(week) <= horizon:
                raise InputError(
                    f"{line.where}: {line.symbol} is week {week:g}, and this workbook has weeks 1 to "
                    f"{horizon}. The run is from another case, or was not solved."
                )
        if gaps := [
            f"TP({k}, {label})" for h, label in self._sets["h"].items() for k in "12" if (h,) not in weeks[k]
        ]:
            raise InputError(
                f"{self._file} has no line for {listed(gaps)}. Each furnace needs both of its decokes: add "
                "the lines or, if the run is from another case, name that case's workbook."
            )
        schedule = {f.name: tuple(round(weeks[k][f.name,]) for k in "12") for f in self._case.furnaces}
        for name, (first, second) in schedule.items():
            if first >= second:
                raise InputError(
                    f"{self._file} has {name}'s first decoke in week {first} and its second in week "
                    f"{second}. The second must be the later."
                )
        return schedule

    def _check_inputs(self) -> bool:
        """Refuse a run on other data. Return whether the file has all the data to tell."""
        inputs = [datum for group in inputs_of(self._case).values() for datum in group]
        given = {datum.name: self._take(datum.name, datum.sets) for datum in inputs}
        whole = all(each.values.keys() <= given[each.name].keys() for each in inputs if each.form != "marks")
        differences = []
        for datum in inputs:
            theirs = given[datum.name]
            if datum.form == "marks" and whole:  # a mark that is 0 has no line
                theirs = dict.fromkeys(datum.values, 0.0) | theirs
            for at, level in theirs.items():
                ours = datum.values.get(at, 0.0)
                if abs(level - ours) > _LAST_DECIMAL + _SAME_INPUT * abs(ours):
                    symbol = self._symbol(datum.name, datum.sets, at)
                    differences.append(f"{symbol} is {level:.10g} in the run and {ours:.10g} in the workbook")
        if demand := given["demand_t"]:
            weeks = max(week for week, _ in demand)
            if weeks < self._case.horizon and given["weekly_crew_limit"]:
                differences.insert(0, f"the run has {weeks} weeks and the workbook {self._case.horizon}")
        if differences:
            raise InputError(
                f"{self._file} is from another case: {listed(differences, 3)}. Name the workbook that the "
                "model was exported from, and make any change of the data there too. If the file's numbers "
                f"were rounded, use it as GAMS wrote it. {_ONLY_TP}"
            )
        return whole

    def _check_binaries(self) -> None:
        for name in BINARIES:
            for at, level in self._levels[name].items():
                if min(abs(level), abs(level - 1)) > _WHOLE:
                    raise self._fractional(f"{self._symbol(name, 'ht', at)} is {level:g}")
        for (furnace, week), level in self._levels["y3"].items():
            if round(level) != (week in self.schedule[furnace]):
                symbol, (first, second) = self._symbol("y3", "ht", (furnace, week)), self.schedule[furnace]
                raise InputError(
                    f"{self._file} contradicts itself: {symbol} is {round(level)}, and its TP lines give "
                    f"that furnace weeks {first} and {second}. {_ONLY_TP}"
                )

    def _fractional(self, example: str) -> InputError:
        return InputError(
            f"{self._file} holds a fractional solution, which is no schedule: {example}. Solve the model as "
            "a MINLP, and not an RMINLP, and let the solver reach an integer solution."
        )
