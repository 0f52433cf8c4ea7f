"""What was learned from real data.

In: `learned.toml`, `oils.toml` and `pairs.npz`, which scripts in `benchmarks/` write. Out:
`LEARNED` and `OILS`, the centres and widths of the default priors, and for two molecules an
`Excess`: how their blends depart from logarithmic mixing. For that, start with `pairs.py`.
"""

import tomllib
from pathlib import Path
from typing import Any

PATH = Path(__file__).with_name("learned.toml")
LEARNED: dict[str, Any] = tomllib.loads(PATH.read_text(encoding="utf-8"))
OILS_PATH = PATH.with_name("oils.toml")
OILS: dict[str, Any] = tomllib.loads(OILS_PATH.read_text(encoding="utf-8"))
