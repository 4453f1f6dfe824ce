"""This module builds the Cortex-M test programs."""
import subprocess

from support import ROOT

SOURCES = ROOT / "tests/firmware/arm"
CORES = {
    "m0": ["-mcpu=cortex-m0"],
    "m0+": ["-mcpu=cortex-m0plus"],
    "m3": ["-mcpu=cortex-m3"],
    "m4": ["-mcpu=cortex-m4"],
    "m4f": ["-mcpu=cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"],
}


def build(folder, source, *flags, core="m3"):
    elf = folder / f"{source}{''.join(flags)}-{core}.elf".replace("=", "")
    subprocess.run(
        [
            "arm-none-eabi-gcc",
            *CORES[core],
            "-Os",
            "-g",
            *flags,
            "-nostartfiles",
            "-T",
            SOURCES / "link.ld",
            SOURCES / f"{source}.c",
            "-o",
            elf,
        ],
        check=True,
    )
    return elf
