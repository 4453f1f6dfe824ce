"""Checks that includes point one way, that the core does no I/O, and that the operating system stays on the bottom floor."""
import graphlib
import pathlib
import re
import sys

ROOT = pathlib.Path(__file__).resolve().parent.parent
# A file may include its own floor and those before it. Floors in one list stand side by side, and know nothing of each other.
FLOORS = [
    ["bus/base/"], ["bus/base/posix/", "bus/base/windows/"], ["bus/"],
    ["bus/capture/"], ["bus/capture/input/"], ["bus/capture/formats/", "bus/capture/lines/"], ["bus/capture/open."],
    ["chips/"], [f"chips/{folder.name}/" for folder in (ROOT / "chips").iterdir() if folder.is_dir()],
    ["sim/"], ["sim/scenario/json"], ["sim/scenario/layout."], ["sim/scenario/setup."], ["sim/replay/"],
    ["sim/firmware/elf.", "sim/firmware/calls."], ["sim/firmware/image."], ["sim/firmware/symbols/", "sim/firmware/arm/core/"], ["sim/firmware/"],
    ["sim/firmware/arm/", "sim/firmware/avr/", "sim/firmware/linux/"], ["sim/firmware/arm/peripherals/", "sim/firmware/windows/"], ["sim/scenario/"],
    ["frontend/draw/"], ["frontend/pictures/"], ["frontend/session/"], ["frontend/cli/", "frontend/window/", "frontend/library/"],
]
RANKS = {floor: rank for rank, floors in enumerate(FLOORS) for floor in floors}
CORE = ["bus/i2c*", "bus/three_wire*", "bus/timing*", "bus/controller*", "bus/wires*", "chips/*", "chips/*/*", "sim/board*", "sim/watch/*"]
SYSTEM = ("bus/base/posix/", "bus/base/windows/", "sim/firmware/linux/")
SYSTEM_HEADER = r"#include <(unistd|fcntl|poll|spawn|signal|dirent|dlfcn|iconv|pthread|windows|sys/\w+)\.h>|\b(_WIN32|_WIN64|__MINGW\w+|_MSC_VER)\b"


def floor_of(name):
    return max((floor for floor in RANKS if name.startswith(floor)), key=len)


faults, modules = [], {}
for path in sorted(path for top in ("bus", "chips", "sim", "frontend") for path in (ROOT / top).rglob("*.[ch]")):
    text, name = path.read_text(), path.relative_to(ROOT).as_posix()
    included = re.findall(r'#include "((?:bus|chips|sim|frontend)/[^"]+)"', text)
    modules.setdefault(name[:-2], set()).update({other[:-2] for other in included} - {name[:-2]})
    faults += [f"{name} includes {other}" for other in included if floor_of(other) != floor_of(name) and RANKS[floor_of(other)] >= RANKS[floor_of(name)]]
    if any(pathlib.PurePath(name).match(pattern) for pattern in CORE):
        faults += [f"{name} calls {call}" for call in re.findall(r"\b([cm]alloc|f?printf|fopen|os_\w+)\(", text)]
    if "<SDL.h>" in text and not name.startswith("frontend/window/"):
        faults.append(f"{name} includes SDL")
    if re.search(SYSTEM_HEADER, text) and not name.startswith(SYSTEM + ("bus/base/base.h", "frontend/library/esp-idf/etsim_newlib.h")):
        faults.append(f"{name} reaches the operating system past bus/base/os.h")

# Within a capture's folders and a chip's, no two files include each other, however indirectly.
try:
    graphlib.TopologicalSorter({name: others for name, others in modules.items() if re.match(r"bus/capture/|chips/\w+/", name)}).prepare()
except graphlib.CycleError as cycle:
    faults.append(f"these include each other: {', '.join(cycle.args[1])}")
sys.exit("\n".join(faults) or 0)
