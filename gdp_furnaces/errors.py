"""What can go wrong, in words for the user, and the exit status of each kind."""

import errno

# How the compiled libraries, the loader and the threads report a lack of memory.
_NO_MEMORY = ("bad_alloc", "bad allocation", "failed to map segment", "can't start new thread")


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


class OutOfMemoryError(NoPlanError):
    """The computer has too little memory for the plant."""

    status = "out of memory"

    def __init__(self, *problems: str) -> None:
        cure = "Close other programs, shorten the horizon, or plan by the week."
        super().__init__(*problems or (f"The computer ran out of memory. {cure}",))


def is_out_of_memory(error: BaseException | None) -> bool:
    """Return whether an error, or the one that led to it, is a lack of memory."""
    if error is None:
        return False
    return (
        isinstance(error, MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        or (isinstance(error, RuntimeError | ImportError) and any(text in str(error) for text in _NO_MEMORY))
        or is_out_of_memory(error.__cause__ or error.__context__)
    )
