"""Checks the structure of the C code.

Includes point one way between folders. No modules depend on each other in a circle, through
includes or calls. The operating system is reached only from the folders that are meant to do so.
"""
import graphlib
import pathlib
import re
import sys

ROOT = pathlib.Path(__file__).resolve().parent.parent
TOPS = ("bus", "chips", "sim", "frontend")

# A file belongs to the longest of these paths that it begins with. It may include from there and
# from earlier rows. The paths in one row do not know each other.
LAYERS = [
    ["bus/base/"],
    ["bus/base/posix/", "bus/base/windows/"],
    ["bus/"],
    ["bus/protocols/"],
    ["bus/capture/"],
    ["bus/capture/input/"],
    ["bus/capture/formats/", "bus/capture/lines/"],
    ["bus/capture/open."],
    ["chips/"],
    [f"chips/{folder.name}/" for folder in (ROOT / "chips").iterdir() if folder.is_dir()],
    ["chips/list."],
    ["sim/board/config.", "sim/board/input."],
    ["sim/checks/state."],
    ["sim/board/state."],
    ["sim/checks/"],
    ["sim/board/"],
    ["sim/"],
    ["sim/recording/"],
    ["sim/scenario/json"],
    ["sim/scenario/layout."],
    ["sim/scenario/setup."],
    ["sim/replay/"],
    ["sim/firmware/elf.", "sim/firmware/calls."],
    ["sim/firmware/image"],
    ["sim/firmware/symbols/", "sim/firmware/cortex_m/core/"],
    ["sim/firmware/"],
    ["sim/firmware/cortex_m/mcu/"],
    ["sim/firmware/cortex_m/stm32/"],
    ["sim/firmware/cortex_m/", "sim/firmware/avr/", "sim/firmware/linux/"],
    ["sim/firmware/windows/", "sim/firmware/hosts."],
    ["sim/scenario/"],
    ["sim/run/"],
    ["frontend/draw/"],
    ["frontend/ui/", "frontend/pictures/"],
    ["frontend/session/"],
    ["frontend/cli/", "frontend/sdl/", "frontend/library/"],
]
RANKS = {layer: rank for rank, row in enumerate(LAYERS) for layer in row}

SYSTEM_FOLDERS = ("bus/base/posix/", "bus/base/windows/", "sim/firmware/linux/")
KNOWS_THE_PLATFORM = SYSTEM_FOLDERS + ("bus/base/base.h", "frontend/library/esp-idf/etsim_newlib.h")
SYSTEM_HEADER = (
    r"#include <(unistd|fcntl|poll|spawn|signal|dirent|dlfcn|iconv|pthread|windows|sys/\w+)\.h>"
    r"|\b(_WIN32|_WIN64|__MINGW\w+|_MSC_VER)\b"
)
NO_ALLOCATION = (
    "bus/protocols/i2c/",
    "bus/protocols/three_wire/",
    "chips/",
    "sim/board/",
    "sim/checks/",
)
NO_SYSTEM_CALLS = NO_ALLOCATION + (
    "bus/protocols/",
    "sim/recording/",
    "sim/run/",
    "frontend/draw/",
    "frontend/ui/",
)
ALLOCATION = r"[cm]alloc|realloc"
# os_base_name() only looks at a string.
SYSTEM_CALL = r"(?!os_base_name)os_\w+|files_\w+|output_\w+|f?printf|f(open|read|write|puts)|getenv"

# The shim defines the C library's names, and adapter.h is compiled into the user's program.
NOT_MODULES = ("sim/firmware/linux/shim/", "frontend/library/adapter.h")
DEFINITION = r"^(?!(?:\w+ )?static |typedef |__attribute__)\w[\w *]*?\b(\w+)\([^;{]*\) \{"
DECLARATION = r"^\w[^;{=#]*\);"


class Source:
    def __init__(self, path):
        self.name = path.relative_to(ROOT).as_posix()
        self.module = self.name[:-2]
        self.text = path.read_text()
        self.includes = re.findall(rf'#include "((?:{"|".join(TOPS)})/[^"]+)"', self.text)
        code = re.sub(r"""'(\\.|[^'\\])+'|"(\\.|[^"\\])*"|//.*""", "", self.text)
        self.defines = set(re.findall(DEFINITION, code, re.M))
        own = set(re.findall(r"^(?:\w+ )?static [^(=]*\b(\w+)\(", code, re.M))
        code = re.sub(DECLARATION, "", code, flags=re.M)
        self.calls = set(re.findall(r"(?<![\w>.])(\w+)\(", code)) - own


def layer_of(name):
    return max((layer for layer in RANKS if name.startswith(layer)), key=len)


def faults_of(source):
    name, layer = source.name, layer_of(source.name)
    for other in source.includes:
        if layer_of(other) != layer and RANKS[layer_of(other)] >= RANKS[layer]:
            yield f"{name} includes {other}"
    for folders, pattern in ((NO_ALLOCATION, ALLOCATION), (NO_SYSTEM_CALLS, SYSTEM_CALL)):
        if name.startswith(folders):
            yield from (
                f"{name} calls {call}" for call in source.calls if re.fullmatch(pattern, call)
            )
    if "<SDL.h>" in source.text and not name.startswith("frontend/sdl/"):
        yield f"{name} includes SDL"
    if re.search(SYSTEM_HEADER, source.text) and not name.startswith(KNOWS_THE_PLATFORM):
        yield f"{name} reaches the operating system without bus/base/os.h"


def cycles_of(sources):
    """A module is a .c file with its header."""
    sources = [source for source in sources if not source.name.startswith(NOT_MODULES)]
    homes = {}
    for source in sources:
        for function in source.defines:
            homes.setdefault(function, []).append(source.module)
    needs = {}
    for source in sources:
        called = {homes[call][0] for call in source.calls if len(homes.get(call, [])) == 1}
        included = {other[:-2] for other in source.includes}
        needs.setdefault(source.module, set()).update((called | included) - {source.module})
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as cycle:
        yield f"these depend on each other: {', '.join(reversed(cycle.args[1]))}"


def main():
    sources = [Source(path) for top in TOPS for path in sorted((ROOT / top).rglob("*.[ch]"))]
    faults = [fault for source in sources for fault in faults_of(source)]
    sys.exit("\n".join(faults + list(cycles_of(sources))) or 0)


if __name__ == "__main__":
    main()
