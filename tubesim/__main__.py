"""`python -m tubesim` is the `tubesim` command."""

from tubesim.cli import main

if __name__ == "__main__":
    main()
