import sys

from rmcif.cli import main

sys.exit(main())
