"""Prints each better plan of a search, with the package in the current folder. `against_release` runs it.

python -m progress_probe WORKBOOK first|all
"""

import os
import sys

from gdp_furnaces.startup import prepare_process

if __name__ == "__main__":
    prepare_process()
    from gdp_furnaces import read_case, solve

    def show(step):
        if step.profit_usd is not None:
            print(step.profit_usd)
            if sys.argv[2] == "first":
                os._exit(0)

    solve(read_case(sys.argv[1]), advise=False, time_limit=3000, progress=show)
