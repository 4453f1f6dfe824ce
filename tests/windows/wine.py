"""This module sets up a Wine prefix in the build folder and unpacks the zip as a user would."""
import os
import shutil
import subprocess
import zipfile

from support import BUILD

PREFIX = BUILD / "windows/wine"
# Without Mono, Gecko and menu entries, which it would ask for or put on the user's desktop.
ENV = {
    **{
        name: value
        for name, value in os.environ.items()
        if name not in ("DISPLAY", "WAYLAND_DISPLAY")
    },
    "WINEPREFIX": str(PREFIX),
    "WINEDEBUG": "-all",
    "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
    "LC_ALL": "C.UTF-8",
}
HOME = PREFIX / "drive_c/我的 程序"
QUIET = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def stop():
    subprocess.run(["wineserver", "-k"], env=ENV, check=False, **QUIET)
    subprocess.run(["wineserver", "-w"], env=ENV, check=False, **QUIET)


def start(env=None):
    """Its services are started here, or they would keep the first program's pipes open."""
    stop()
    PREFIX.mkdir(parents=True, exist_ok=True)
    for command in (["wineserver", "-p60"], ["wine", "wineboot"]):
        subprocess.run(command, env=env or ENV, check=True, timeout=600, **QUIET)


def unpack():
    """Returns the folder that has etsim.exe."""
    shutil.rmtree(HOME, ignore_errors=True)
    with zipfile.ZipFile(next(BUILD.glob("etsim-*-windows.zip"))) as archive:
        archive.extractall(HOME)
    return next(HOME.iterdir())


def path(unix):
    return "Z:" + str(unix).replace("/", "\\")
