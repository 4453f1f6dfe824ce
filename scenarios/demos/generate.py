#!/usr/bin/env python3
"""This script writes the demo scenarios into its own folder. `make pictures` runs it."""
import colorsys
import itertools
import json
import math
import pathlib

GLYPHS = {  # columns, with the top row in bit 0
    "E": [0x7F, 0x49, 0x49, 0x41],
    "T": [0x01, 0x01, 0x7F, 0x01, 0x01],
    "S": [0x46, 0x49, 0x49, 0x31],
    "I": [0x41, 0x7F, 0x41],
    "M": [0x7F, 0x02, 0x0C, 0x02, 0x7F],
    " ": [0, 0],
    "*": [0x0E, 0x1F, 0x3F, 0x7E, 0x3F, 0x1F, 0x0E],
}
DIGITS = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F]
TICKS = 80  # of 50 ms
I2C_HZ = 400_000


def write(values, note=None):
    words = []
    for value, run in itertools.groupby(values):
        count = len(list(run))
        words += [f"{value:02X}*{count}"] if count > 2 else [f"{value:02X}"] * count
    return {"write": " ".join(words), **({"note": note} if note else {}), "bytes": len(values)}


def scrolling_text():
    columns = [column for letter in "ETSIM * " for column in GLYPHS[letter] + [0]]
    yield [write([0, 1, 0x28], "awake, 10 rows"), write([3, 0x3F], "50 mA, display on")]
    for tick in range(0, TICKS, 2):
        shown = [columns[(tick // 2 + x) % len(columns)] << 1 for x in range(12)]
        yield [write([0x10] + [255 * (shown[x] >> y & 1) for y in range(10) for x in range(12)])]
        yield []


def ripple():
    yield [write([0, 1], "awake"), write([3, 0x3F], "50 mA, display on")]
    for tick in range(TICKS):
        waves = (
            math.cos(math.hypot(x - 5.5, y - 2.5) * 1.1 - tick * math.pi / 10)
            for y in range(6)
            for x in range(12)
        )
        yield [write([0x10] + [round(255 * max(0, wave) ** 3) for wave in waves])]


def colour_wheel():
    yield [write([0, 0], "awake")]
    for tick in range(TICKS):
        colours = (colorsys.hsv_to_rgb((pixel / 6 - tick / TICKS) % 1, 1, 1) for pixel in range(6))
        yield [
            write([2 + led, round(0x70 * part)])
            for led, part in enumerate(itertools.chain(*colours))
        ]


def clock():
    yield [
        write([0x00], "4 digits"),
        write([0x44], "fixed address"),
        *(write([0xC0 + 2 * place, 0]) for place in range(4)),
        write([0x8F], "on"),
    ]
    for tick in range(TICKS):
        shown = ["1257", "1258", "1259", "1300"][tick // 20]
        yield [
            write([0xC0 + 2 * place, DIGITS[int(digit)]], digit)
            for place, digit in enumerate(shown)
        ] if tick % 20 == 0 else []


def breathing_wave():
    """Every LED rises, falls and rests, in 2 s; a pause before the rise sets its place in
    the wave."""

    def pause(ms):
        sizes = [size for size in (1024, 512) if ms & size] + [64] * (ms % 512 // 64)
        return [{"from": 0, "duration": f"{size}ms"} for size in sizes]

    steps = [write([0, 0x34], "awake, 40 mA, 6 lines")]
    for led in range(54):
        row, colour, column = led // 18, led // 6 % 3, led % 6
        delay = (column + row) * 64 + colour * 256
        swell = [
            {"from": 0, "to": 124, "step": 4, "duration": "16ms"},
            {"from": 124, "to": 0, "step": 4, "duration": "16ms"},
        ]
        frames = pause(delay) + swell + pause(960 - delay)
        steps.append({"frames": frames, "led": led, "bytes": 2 * len(frames) + 5})
    yield steps + [write([0x7F, 0x80], "display on: from here the chip does it all")]
    yield from ([] for _ in range(TICKS))


def save(file, name, parts):
    """`parts` are chips, each with a generator of its set-up and then of its writes for
    each tick."""
    steps = (
        [{"wait": "200ms", "note": "the ET1616's start-up"}]
        if any(chip["type"] == "et1616" for chip, _ in parts)
        else []
    )
    rest_us = 0
    for tick, batches in enumerate(zip(*(make() for _, make in parts))):
        for (chip, _), batch in zip(parts, batches):
            for step in batch:
                if rest_us > 0:
                    steps.append({"wait": f"{rest_us / 1000:g}ms"})
                    rest_us = 0
                rest_us -= (step.pop("bytes") + 1) * 9 * 1_000_000 // I2C_HZ * (tick > 0)
                steps.append({**step, **({"chip": chip["type"]} if len(parts) > 1 else {})})
        rest_us += 50_000 * (tick > 0)
    steps += [{"wait": f"{rest_us / 1000:g}ms"}, {"expect": {"no_findings": True}}]
    chips = ",\n    ".join(json.dumps(chip) for chip, _ in parts)
    lines = ",\n    ".join(map(json.dumps, steps))
    text = (
        f'{{\n  "version": 1,\n  "name": "{name}",\n  "chips": [\n    {chips}\n  ],\n'
        f'  "i2c_hz": {I2C_HZ},\n  "steps": [\n    {lines}\n  ]\n}}\n'
    )
    (pathlib.Path(__file__).parent / f"{file}.json").write_text(text)


def placed(kind, layout, x, y):
    return {"type": kind, "layout": {"type": layout, "x": x, "y": y, "label": kind.upper()}}


save("et6142-ripple", "Ripples in 8-bit PWM", [({"type": "et6142"}, ripple)])
save("et6143-text", "Scrolling text", [({"type": "et6143"}, scrolling_text)])
save("et6037-wheel", "A colour wheel", [({"type": "et6037", "layout": "ring"}, colour_wheel)])
save("et6296y-wave", "A breathing wave", [({"type": "et6296y"}, breathing_wave)])
save("et1616-clock", "A clock, a minute to the second", [({"type": "et1616"}, clock)])
save(
    "showcase",
    "Four chips on one board",
    [
        (placed("et6143", "matrix", 0, 0), scrolling_text),
        (placed("et1616", "digits", 13.2, 0), clock),
        (placed("et6037", "ring", 24.2, 3), colour_wheel),
        (placed("et6296y", "rgb", 13.8, 5.7), breathing_wave),
    ],
)
