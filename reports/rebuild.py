"""Rebuild every page and figure of reports/, and the picture in the README.

python -m reports.rebuild [FOLDER]
"""

import sys
from functools import partial
from pathlib import Path

import bayesvisc as bv
from bayesvisc.errors import silenced
from reports import kojima, mcallister, pages, pandey, takano, wright

PAPERS = {
    "mcallister": mcallister,
    "takano": takano,
    "wright": wright,
    "pandey": pandey,
    "kojima": kojima,
}
FOOTER = "\nEstimates are posterior medians with 90 % intervals. `python -m reports.rebuild` writes this page, with the direct engine and seed 0.\n"


def write_page(name: str, folder: Path) -> Path:
    with silenced():
        text = PAPERS[name].page(folder)
    path = folder / f"{name}.md"
    path.write_text(text + FOOTER, encoding="utf-8")
    return path


def draw_readme_picture(folder: Path) -> None:
    with silenced():
        result = bv.compare("cyclohexane-heptane", engine="direct", seed=pages.SEED)
        panels = [partial(plot, result) for plot in (bv.plot_deviation, bv.plot_ranking)]
        pages.figure(folder, "result", "", *panels, height=4.4)


def rebuild(folder: Path) -> None:
    for name in PAPERS:
        write_page(name, folder)
    draw_readme_picture(folder)


if __name__ == "__main__":
    rebuild(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
