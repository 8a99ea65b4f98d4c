"""Draw the two pictures of docs/fields.md.

clutch-dem run --out runs/default
python scripts/draw_fields.py runs/default
"""

import argparse
from pathlib import Path

import numpy as np
from make_gallery import IMAGES, save_small

from clutch_dem import View, analyse

SIZE = (640, 600)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("run", type=Path, help="a finished run of the default clutch")
    run = parser.parse_args().run
    analyse(run).plot(IMAGES / "fields.png")
    views = View(run, slice="pressure", clip="z=0", camera="axial"), View(run, colour="porosity", clip="z=0")
    save_small(np.hstack([view.image(SIZE) for view in views]), "fields-view.png")


if __name__ == "__main__":
    main()
