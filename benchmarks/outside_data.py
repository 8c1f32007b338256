"""Where the tests and the benchmarks look for logs that are not ours to publish.

All of it is optional: what needs it is skipped if the folder is absent. It holds `toronto/`,
`cincinnati/` and other public logs as their owners offer them, each with an import profile, and
`simulated/` and `paperwork/` from another simulator.
"""

import os
from pathlib import Path

_BESIDE_THE_CHECKOUT = Path(__file__).resolve().parents[2] / "shared" / "data"

FOLDER = Path(os.environ.get("OUTSIDE_DATA") or _BESIDE_THE_CHECKOUT).absolute()
ABSENT = "The optional outside data is absent. See benchmarks/outside_data.py."
