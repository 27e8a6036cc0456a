"""What can go wrong, in words for the user, and the exit status of each kind."""


class PlanningError(Exception):
    """One or more problems, each a sentence that says what to change."""

    exit_status = 1
    status = "failed"

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputError(PlanningError):
    """A file, a cell or an argument cannot be used."""

    exit_status = 2
    status = "bad input"


class InfeasibleError(PlanningError):
    """No plan keeps the plant's rules and limits."""

    exit_status = 3
    status = "infeasible"


class NoPlanError(PlanningError):
    """The search stopped before it had a plan."""

    exit_status = 4
    status = "no plan"
