"""``python -m ijsp``."""

from ijsp.cli import main

if __name__ == "__main__":
    main()
