"""``python -m lifoq`` is the ``lifoq`` command."""

import sys

from lifoq.cli import main

if __name__ == "__main__":
    sys.exit(main())
