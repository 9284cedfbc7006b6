"""`python -m tuner` is the `windtuner` command."""

from tuner.cli.app import main

if __name__ == "__main__":
    main()
