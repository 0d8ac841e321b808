"""``python -m yearclass``."""

from .cli import main

raise SystemExit(main())
