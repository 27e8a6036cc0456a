import sys

from gdp_furnaces.cli import main

if __name__ == "__main__":
    sys.exit(main())
