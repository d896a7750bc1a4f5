"""What commit 6eebd25 released must keep working.

That commit wrote `interface.json` and all in `files/`. Never write them again with later code: a
later release adds files of its own beside them.
"""

import json
from pathlib import Path

FILES = Path(__file__).with_name("files")
INTERFACE = json.loads(Path(__file__).with_name("interface.json").read_text())
