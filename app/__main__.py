"""`python -m app` is the `inkmesh` command."""

import sys

from app.cli import main

sys.exit(main())
