"""`python -m fleetabm`, for where the `fleetabm` command is not on the path."""

from fleetabm.cli import main

if __name__ == "__main__":
    main()
