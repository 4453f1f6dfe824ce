"""Usage: busy_boards.py ETSIM COUNT

This script mixes each chip's traffic with other signals, and counts how often etsim finds it.
"""
import collections
import json
import pathlib
import random
import re
import subprocess
import sys
import tempfile

DIGITS = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F]


class Bus:
    """Each line is its first level and a list of (time, level)."""

    def __init__(self, rng, **levels):
        self.rng, self.t, self.spans = rng, rng.randrange(20_000, 3_000_000), []
        self.lines = {name: [(0, level)] for name, level in levels.items()}
        self.jitter = rng.choice([0, 0, 0.05, 0.2])

    def set(self, wait, **levels):
        self.t += max(20, round(wait * (1 + self.rng.uniform(-self.jitter, self.jitter))))
        for name, level in levels.items():
            self.lines[name].append((self.t, int(level)))


def i2c_writes(rng):
    def picture(count, most):
        return [
            rng.choice([0, most, rng.randrange(most)]) for _ in range(rng.choice([1, 3, count]))
        ]

    address, start, first, count, most = rng.choice(
        [
            (0x32, [[0, 1], [1, 0x18], [3, 0x1F]], 0x10, 72, 255),
            (0x33, [[0, 1, 0x28, 4, 0x3F]], 0x10, 120, 255),
            (0x23, [[0, 0]], 2, 18, 127),
            (0x63, [[0, 0x24], [3] + [0xFF] * 7, [0x7F, 0x80]], 0x49, 54, 127),
        ]
    )
    return [
        (address, data)
        for data in start + [[first] + picture(count, most) for _ in range(rng.randrange(1, 8))]
    ]


def i2c(rng, fault):
    bus = Bus(rng, SCL=1, SDA=1)
    half, hold, pause = (
        rng.choice([1300, 2500, 5000, 20_000]),
        rng.uniform(0.05, 0.7),
        rng.choice([0, 0, 1, 4]),
    )
    for address, data in i2c_writes(rng):
        bus.set(half * rng.choice([1, 3, 200]), SDA=0)
        begin = bus.t
        bus.set(half, SCL=0)
        for byte in [address << 1] + data:
            for bit in [byte >> shift & 1 for shift in range(7, -1, -1)] + [fault == "no ack"]:
                bus.set(half * hold, SDA=bit)
                bus.set(half * (1 - hold), SCL=1)
                bus.set(half, SCL=0)
            bus.t += pause * half
        for _ in range(fault == "spare clock"):
            bus.set(half, SCL=1)
            bus.set(half, SCL=0)
        bus.set(half * hold, SDA=0)
        bus.set(half, SCL=1)
        bus.set(half, SDA=1)
        bus.spans.append((begin, bus.t))
    return bus, half


def three_wire(rng, fault):
    strobes = ["STB", "STB2"][: rng.choice([1, 1, 1, 2]) if fault is None else 1]
    idle, rest = rng.randrange(2), int(fault != "inverted")
    bus = Bus(rng, CLK=idle, DIN=1, **dict.fromkeys(strobes, rest))
    half, pause, fixed = (
        rng.choice([500, 1000, 4000, 15_000]),
        rng.choice([0, 0, 1, 4]),
        rng.randrange(2),
    )
    frames = [[0], [0x44 if fixed else 0x40], [0x88 + rng.randrange(8)]]
    for _ in range(rng.randrange(1, 6)):
        digits = rng.choices(DIGITS, k=4)
        frames += (
            [[0xC0 + 2 * i, digit] for i, digit in enumerate(digits)]
            if fixed
            else [[0xC0] + [byte for digit in digits for byte in (digit, 0)]]
        )
    for strobe, data in ((strobe, data) for data in frames for strobe in strobes):
        bus.set(
            max(1000, half) * rng.choice([1, 3, 200]),
            **{strobe: rest if fault == "stuck" else 1 - rest},
        )
        begin = bus.t
        bus.t += half
        for byte in data:
            for bit in range(8):
                bus.set(half / 2, CLK=0)
                bus.set(half / 2, DIN=byte >> (7 - bit if fault == "msb first" else bit) & 1)
                bus.set(half / 2, CLK=1)
                bus.t += half // 2
            bus.t += pause * half
        for _ in range(fault == "spare clock"):
            bus.set(half / 2, CLK=0)
            bus.set(half, CLK=1)
        bus.set(half / 2, CLK=idle)
        bus.set(1000, DIN=1, **{strobe: rest})
        bus.spans.append((begin, bus.t))
    return bus, half


def add_spikes(rng, bus, half):
    for name in rng.choice([["SCL"], ["SDA"], ["SCL", "SDA"]] if "SCL" in bus.lines else [["CLK"]]):
        edges = bus.lines[name]
        for (t, level), (after, _) in list(zip(edges, edges[1:])):
            if rng.random() < 0.05 and t > 0 and after - t > half // 2:
                at = rng.randrange(t + half // 8, after - half // 4)
                edges += [(at, 1 - level), (at + max(60, half // 20), level)]
        edges.sort()


def uart(rng, end, _):
    bit, t, edges = rng.choice([8681, 17_361, 104_167, 1000]), rng.randrange(end), [(0, 1)]
    while t < end and len(edges) < 6000:
        for byte in rng.choice([b"t=21.5 ok\r\n", b"UUUU", rng.randbytes(6)]):
            for level in [0, *(byte >> shift & 1 for shift in range(8)), 1]:
                edges.append((t, level))
                t += bit
        t += rng.randrange(end // 3)
    return [edges]


def pwm(rng, end, _):
    period = max(end // 3000, rng.choice([2000, 10_000, 50_000, 1_000_000]))
    channels = []
    for _ in range(rng.choice([1, 1, 3])):
        duty, slope = rng.uniform(0.1, 0.9), rng.choice([0, 0.004])
        channels.append(
            [(0, 0)]
            + [
                edge
                for n in range(1, end // period)
                for edge in (
                    (n * period, 1),
                    (n * period + round(period * (0.05 + (duty + n * slope) % 0.9)), 0),
                )
            ]
        )
    return channels


def counter(rng, end, spans):
    step = max(end // 4000, rng.choice([1000, 8000, 100_000]))
    times = (
        [stop - 500 for _, stop in spans] if spans and rng.randrange(2) else range(step, end, step)
    )
    code = rng.choice([lambda n: n, lambda n: n ^ n >> 1])
    return [
        [(0, 0)] + [(t, code(n + 1) >> bit & 1) for n, t in enumerate(times)]
        for bit in range(rng.randrange(2, 7))
    ]


def irq(rng, end, _):
    times = sorted(rng.sample(range(1, end), 2 * rng.randrange(1, 6)))
    return [[(0, 1)] + [(t, n % 2) for n, t in enumerate(times)]]


def busy(rng, end, spans):
    if not spans:
        return irq(rng, end, spans)
    size, rest = rng.choice([2, 3, len(spans)]), rng.randrange(2)
    return [
        [(0, rest)]
        + [
            edge
            for n in range(0, len(spans), size)
            for edge in ((spans[n][0] - 300, 1 - rest), (spans[n : n + size][-1][1] + 300, rest))
        ]
    ]


def constant(rng, _, __):
    return [[(0, rng.randrange(2))]]


def make(seed):
    """Returns a CSV file, the channel of each line, and the fault."""
    rng = random.Random(seed)
    kind = rng.choice([i2c, i2c, three_wire, three_wire, None])
    fault = kind and rng.choice(
        [None] * 4
        + ["spare clock", "spikes"]
        + (["no ack"] if kind is i2c else ["inverted", "stuck", "msb first"])
    )
    bus, half = kind(rng, fault) if kind else (Bus(rng), 0)
    if fault == "spikes":
        add_spikes(rng, bus, half)
    end = bus.t + rng.randrange(50_000, 20_000_000)
    channels = list(bus.lines.items())
    while len(channels) < 8:
        channels += [
            (None, edges)
            for edges in rng.choice([uart, pwm, counter, irq, busy, constant])(rng, end, bus.spans)
        ]
    channels = channels[:8]
    rng.shuffle(channels)
    grain = rng.choice([1, 10, 40] if fault == "spikes" else [1, 40, 125])
    changes = collections.defaultdict(dict)
    for index, (_, edges) in enumerate(channels):
        for t, level in edges:
            changes[t // grain * grain][index] = level
    rows, levels = ["Time [s]," + ",".join(f"D{index}" for index in range(8))], {}
    for t in sorted(changes):
        levels.update(changes[t])
        rows.append(f"{t / 1e9:.9f}," + ",".join(str(levels[index]) for index in range(8)))
    return (
        "\n".join(rows) + "\n",
        {name: f"D{index}" for index, (name, _) in enumerate(channels) if name},
        fault,
    )


def judge(etsim, path, seed):
    text, lines, fault = make(seed)
    path.write_text(text)
    done = subprocess.run(
        [etsim, "decode", "--json", path], capture_output=True, text=True, check=False
    )
    found = dict(re.findall(r'(\w+) is "(D\d)"', done.stderr))
    if not found:
        return (
            "right"
            if not lines and "no I2C or 3-wire" in done.stderr
            else "refused"
            if done.returncode == 2
            else "wrong"
        )

    # Any still channel can stand for a stuck strobe, and strobes come in the order of
    # their channels.
    def roles(named):
        return {
            (name[:3], channel)
            for name, channel in named.items()
            if not (fault == "stuck" and name == "STB")
        }

    word = {"inverted": "inverted", "stuck": "stuck"}.get(fault, "")
    if roles(found) == roles(lines):
        return "right" if word in done.stderr else "wrong"
    return "wrong"


def measure(etsim, seeds):
    with tempfile.TemporaryDirectory() as folder:
        return {seed: judge(etsim, pathlib.Path(folder) / "board.csv", seed) for seed in seeds}


if __name__ == "__main__":
    results = measure(sys.argv[1], range(int(sys.argv[2])))
    print(
        json.dumps(collections.Counter(results.values())),
        {seed: result for seed, result in results.items() if result != "right"},
    )
