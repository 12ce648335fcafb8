"""``python -m bayes_records``."""

import sys

from bayes_records.cli import main

if __name__ == "__main__":
    sys.exit(main())
