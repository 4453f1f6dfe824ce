"""These tests compare the chip models with independent references.

The references are sigrok-cli and the datasheets' formulas, which are computed here.
"""
import random
import re

from support import LIGHT, Case


def pulses(text, name, level):
    """The lengths of a signal's whole stretches at `level`, and the times at which they begin."""
    identifier = re.search(rf"\$var wire 1 (\S+) {name} ", text).group(1)
    now, changes = 0, []
    for word in text.split("$enddefinitions $end")[1].split():
        now = int(word[1:]) if word[0] == "#" else now
        changes += [(now, int(word[0]))] if word[1:] == identifier and word[0] != "#" else []
    spans = [
        (end - start, start)
        for (start, value), (end, _) in zip(changes[1:], changes[2:])
        if value == level
    ]
    return {length for length, _ in spans}, [start for _, start in spans]


class Traces(Case):
    def trace(self, steps, chips="et6142", **top):
        self.etsim("run", self.scenario(steps + [{"wait": "10ms"}], chips, **top), "--vcd", "t.vcd")
        return self.read("t.vcd")

    def sigrok(self, decoder, annotation):
        return re.findall(
            r"\b[0-9A-F]{2}\b",
            self.call(
                "sigrok-cli",
                "-i",
                "t.vcd",
                "-I",
                "vcd:downsample=25",
                "-P",
                decoder,
                "-A",
                annotation,
            ).stdout,
        )

    def test_sigrok_reads_back_the_i2c_bytes(self):
        self.trace(LIGHT + [{"read": "02", "data": "64 1F"}], i2c_hz=400000)
        self.assertEqual(
            self.sigrok(
                "i2c:scl=SCL:sda=SDA", "i2c=address-write:address-read:data-write:data-read"
            ),
            "32 00 01 32 10 FF 32 03 1F 32 02 32 64 1F".split(),
        )

    def test_sigrok_reads_back_the_three_wire_bytes(self):
        self.trace([{"write": "C0 06 00 5B"}, {"write": "80"}], "et1616")
        self.assertEqual(
            self.sigrok(
                "spi:clk=CLK:mosi=DIN:cs=STB:bitorder=lsb-first:cpol=1:cpha=1", "spi=mosi-data"
            ),
            "C0 06 00 5B 80".split(),
        )

    def test_pulse_widths(self):
        matrix = self.trace([{"write": "00 01"}, {"write": "10 80"}, {"write": "03 1F"}])
        digits = self.trace([{"write": "C0 01 00*6"}, {"write": "8B"}], "et1616")
        breath = self.trace(
            [
                {"write": "00 24 00 00 FF*6 3F"},
                {"write": "40 28"},
                {"write": "49 01"},
                {"write": "7F 80"},
            ],
            "et6296y",
        )
        fast = self.trace(
            [{"write": "00 07 1B"}, {"write": "03 1F"}], [{"type": "et6142", "osc_error_pct": 25}]
        )
        for text, name, level, width_ns, period_ns in [
            (matrix, "GRID1", 0, 255000, 1554000),
            (matrix, "GRID6", 0, 255000, 1554000),
            (matrix, "SEG1", 1, 128000, 1554000),
            (digits, "GRID2", 0, 312500, 2500000),
            (breath, "SCAN5", 1, 127000, 762000),
            (breath, "OUT0", 0, 40000, 762000),
            (fast, "GRID3", 0, 25500, 162600),
        ]:
            with self.subTest(name):
                widths, starts = pulses(text, name, level)
                self.assertEqual((widths, starts[2] - starts[1]), ({width_ns}, period_ns))
        self.assertEqual(
            pulses(matrix, "GRID2", 0)[1][0] - pulses(matrix, "GRID1", 0)[1][0], 259000
        )
        self.assertEqual(
            pulses(digits, "GRID4", 0)[1][0] - pulses(digits, "GRID1", 0)[1][0], 1500000
        )


def levels_of(word):
    """Each level of a frame, with its milliseconds."""
    rank, start, stop, ms = (
        word >> 13,
        (word >> 8 & 31) * 4,
        (word & 31) * 4,
        [2, 4, 8, 16, 32, 64, 512, 1024][word >> 5 & 7],
    )
    ramp = (
        [*range(start, stop, 2 ** (rank - 1) * (1 if stop > start else -1)), stop]
        if rank
        else [start]
    )
    return [(level, ms) for level in ramp]


def level_at(words, times, t_ms):
    steps = [step for word in words for step in levels_of(word)]
    loop_ms = sum(ms for _, ms in steps)
    if not steps or (times and t_ms >= times * loop_ms):
        return 0
    t_ms %= loop_ms
    for level, ms in steps:
        t_ms -= ms
        if t_ms < 0:
            return level
    raise AssertionError("the time is past the last step")


class Programs(Case):
    def test_random_breathing_programs(self):
        for seed in range(8):
            dice = random.Random(seed)
            lines, current = dice.randint(2, 6), dice.randrange(4)
            programs = [
                (
                    [
                        dice.randrange(0x2000, 0x10000) & ~dice.choice([0, 0xC0, 0xE0])
                        for _ in range(dice.randint(0, 16))
                    ],
                    dice.randrange(8),
                )
                for _ in range(54)
            ]
            steps = [{"write": [0, current << 4 | lines - 2]}]
            for led, (words, times) in enumerate(programs):
                steps += [
                    {
                        "write": [0x80 | led >> 4, led << 4 & 255]
                        + [byte for word in words for byte in divmod(word, 256)]
                    },
                    {"write": [0x0A + led, len(words) << 3 | times]},
                ]
            steps += [{"write": "7F 80"}, {"wait": "1ms"}]
            t_ms = 1
            for _ in range(25):
                t_ms += (wait := 2 * dice.randrange(10 ** dice.randint(1, 5)))
                expected = [
                    [20, 25, 30, 40][current]
                    * level_at(*program, t_ms)
                    / 128
                    / lines
                    * (led % 6 < lines)
                    for led, program in enumerate(programs)
                ]
                steps += [
                    {"wait": f"{wait}ms"},
                    {"expect": {"leds_ma": expected, "tolerance_ma": 1e-6}},
                ]
            self.etsim("run", self.scenario(steps, "et6296y"))

    def test_random_matrix_settings(self):
        dice = random.Random(1)
        steps = [{"write": "00 01"}]
        for _ in range(30):
            rows, feed, gain, pwm = (
                dice.randint(1, 10),
                dice.randrange(4),
                dice.randrange(32),
                [dice.randrange(256) for _ in range(120)],
            )
            frame = rows * (259 + 4 * feed)
            expected = [
                (11.25 + 1.25 * gain) * value / frame * (led // 12 < rows)
                for led, value in enumerate(pwm)
            ]
            steps += [
                {"write": [1, rows << 2 | feed, 0, gain << 1 | 1]},
                {"write": [0x10] + pwm},
                {"wait": "3ms"},
                {"expect": {"leds_ma": expected, "over": f"{frame * 3}us"}},
            ]
        self.etsim("run", self.scenario(steps, "et6143"))

    def test_ghosts_fade_with_blanking_and_line_feed(self):
        def ghost(scan, blanking, **options):
            steps = LIGHT + [{"write": [1, scan, blanking]}]
            return self.report("run", self.scenario(steps, [{"type": "et6142", **options}]))[
                "chips"
            ][0]["leds_ma"][12]

        self.assertEqual(ghost(0x18, 0), 0)
        none, some, more, longer = (
            ghost(*setting, line_capacitance_pf=1000)
            for setting in ((0x18, 0), (0x18, 0x04), (0x18, 0x0B), (0x19, 0x0B))
        )
        self.assertTrue(none > some > more > longer > 0, (none, some, more, longer))

    def test_refresh_rate_and_supply(self):
        chip = self.report("run", self.scenario(LIGHT + [{"write": "11 80"}, {"wait": "1000s"}]))[
            "chips"
        ][0]
        self.assertAlmostEqual(chip["refresh_hz"], 1e6 / 1554, 1)
        self.assertAlmostEqual(chip["supply_average_ma"], 3 + 30 * 383 / 1554, 3)
        self.assertEqual(chip["supply_peak_ma"], 63)
        chip = self.report(
            "run",
            self.scenario(
                [
                    {"write": "00 24 00 00 BE FF*5 3F"},
                    {"frames": [{"from": 0, "to": 64, "duration": "2ms"}], "led": 0},
                    {"frames": [{"from": 64, "to": 0, "duration": "2ms"}], "led": 6},
                    {"write": "7F 80"},
                    {"wait": "1s"},
                ],
                "et6296y",
            ),
        )["chips"][0]
        self.assertEqual(chip["supply_peak_ma"], 3 + 30 * 64 / 128)
