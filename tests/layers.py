"""Checks that includes point one way, and that the core does no I/O."""
import pathlib
import re
import sys

ROOT = pathlib.Path(__file__).resolve().parent.parent
LAYERS = ["bus", "chips", "sim", "frontend"]
CORE = ["bus/i2c*", "bus/three_wire*", "bus/timing*", "bus/controller*", "bus/wires*", "chips/*", "sim/board*", "sim/watch*"]

faults = []
for rank, layer in enumerate(LAYERS):
    for path in sorted((ROOT / layer).rglob("*.[ch]")):
        text = path.read_text()
        name = path.relative_to(ROOT)
        faults += [f"{name} includes {above}/" for above in re.findall(r'#include "(\w+)/', text) if above not in LAYERS[:rank + 1]]
        if any(name.match(pattern) for pattern in CORE):
            faults += [f"{name} calls {call}" for call in re.findall(r"\b([cm]alloc|f?printf|fopen|time_of_wall_clock)\(", text)]
        if "<SDL.h>" in text and name.parts[:2] != ("frontend", "window"):
            faults.append(f"{name} includes SDL")
sys.exit("\n".join(faults) or 0)
