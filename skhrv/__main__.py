"""Run the command line as `python -m skhrv`."""

from skhrv.cli import main

if __name__ == "__main__":
    main()
