"""Usage: pictures.py FOLDER

This script writes the manual's pictures into FOLDER.
"""
import pathlib
import subprocess
import sys
import time

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parent / "e2e"))
from screen import Screen  # noqa: E402
from support import ETSIM, ROOT  # noqa: E402

FOLDER = pathlib.Path(sys.argv[1])
DEMOS = ROOT / "scenarios/demos"


def shoot(screen, name):
    time.sleep(1)
    screen.picture().save(FOLDER / name, optimize=True)
    screen.quit()


FOLDER.mkdir(exist_ok=True)
subprocess.run(
    [
        ETSIM,
        "run",
        DEMOS / "showcase.json",
        "--gif",
        FOLDER / "showcase.gif",
        "--from",
        "236ms",
        "--to",
        "4.136s",
        "--fps",
        "10",
        "--width",
        "560",
    ],
    check=True,
)
subprocess.run(
    [
        ETSIM,
        "run",
        DEMOS / "front-panel.json",
        "--png",
        FOLDER / "front-panel.png",
        "--to",
        "2s",
        "--width",
        "480",
    ],
    check=True,
)
with Screen() as window:
    window.open("view", DEMOS / "showcase.json", "--paused", "--from", "1.07s")
    window.point(400, 460, "click", 1)
    time.sleep(0.5)
    window.point(2, 2)
    shoot(window, "window.png")
    window.open("view", DEMOS / "et6142-ripple.json", "--paused", "--from", "1s")
    window.keys("s", "2", "m")
    shoot(window, "scope.png")
