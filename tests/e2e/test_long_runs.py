"""These tests cover long runs.

They check that the fast paths give the same results as the slow ones, and that limits are enforced
before the work starts.
"""
import json
import random
import re
import resource

from support import LIGHT, SANITIZED, Case

CASCADE = [
    {"type": "et6296y", "id": "a", "ram": "zero"},
    {"type": "et6296y", "id": "b", "ram": "zero", "addr_pin": "vdd", "sync_from": "a"},
]


def breathing_scenario(seed):
    """A few LEDs with short programs, and expectations that change their verdict at some
    point, or never."""
    dice = random.Random(seed)
    chips = (
        CASCADE
        if seed % 4 == 0
        else [
            {
                "type": "et6296y",
                "id": "b",
                "osc_error_pct": dice.choice([0, 3.3]),
                "after_last_frame": dice.choice(["dark", "hold"]),
                "ram": dice.choice(["zero", "zero", "random"]),
            }
        ]
    )
    leds = sorted({0, 6, 12, dice.randrange(54)})
    steps = []
    for chip in chips:
        breathing = sum(1 << led for led in leds)
        own = [
            {
                "write": [
                    0,
                    0x24,
                    dice.choice([0, 0x80, 0x8F]),
                    0,
                    *(~breathing & (1 << 54) - 1).to_bytes(7, "little"),
                ]
            }
        ]
        times = dice.choice([[0], [1, 2, 3], [0, 2]])
        own += [
            {
                "led": led,
                "times": dice.choice(times),
                "frames": [
                    {
                        "from": dice.choice([0, 4, 60, 124]),
                        "to": dice.choice([0, 8, 124]),
                        "step": dice.choice([4, 16, 64]),
                        "duration": dice.choice(["2ms", "4ms", "16ms"]),
                    }
                    for _ in range(dice.randint(1, 3))
                ],
            }
            for led in leds
        ]
        steps += [{**step, "chip": chip["id"]} for step in own + [{"write": "7F 80"}]]
    for _ in range(8):
        low = dice.uniform(0, 4)
        check = dice.choice(
            [
                {"led": dice.choice(leds), "ma": [low, low + dice.choice([0.1, 1, 9])]},
                {"led": 0, "ma": [0, dice.choice([4, 5])]},
                {"lit": dice.sample(leds, dice.randint(0, 3))},
                {"lit": leds},
                {"irq": dice.random() < 0.5},
                {
                    "pixel": 0,
                    "color": dice.choice(["red", "white", "#FF0080"]),
                    "tolerance_color": dice.choice([8, 100, 254]),
                },
                {"leds_ma": [[low, 9] if led in leds[:2] else None for led in range(54)]},
                {"finding": "uninitialised-ram"},
                {"picture": [dice.choice("#.") + "?" * 5, "?" * 6, "?" * 6]},
            ]
        )
        span = dice.choice(
            [
                {"holds": "600ms"},
                {"within": "2s"},
                {"within": "2s"},
                {"holds": "2s", "no_findings": True},
            ]
        )
        steps.append(
            {
                "chip": "b",
                "expect": {**check, **span}
                if dice.random() < 0.9
                else {"led": 0, "blink": {"period": "100ms"}, "over": "1s"},
            }
        )
    return {"version": 1, "chips": chips, "steps": steps}


class LongRuns(Case):
    def test_foreseeing_a_breath_equals_looking_at_every_step(self):
        for seed in range(40):
            self.write(f"many/{seed}.json", json.dumps(breathing_scenario(seed), indent=1))
        fast, tick = (
            self.etsim("run", "many", "--report", "-", "--engine", engine, status=1)
            for engine in ("fast", "tick")
        )
        self.assertEqual(fast.all.splitlines(), tick.all.splitlines())
        self.assertGreater(len(re.findall(r"\d ms into the span", fast.all)), 10)
        self.assertGreater(fast.all.count("still the case after"), 10)

    def test_a_colour_is_found_at_the_same_moment(self):
        for seed in range(30):
            dice = random.Random(seed)
            ramps = [
                {
                    "led": led,
                    "frames": [
                        {"from": low, "to": high, "duration": duration},
                        {"from": high, "to": low, "duration": duration},
                    ],
                }
                for led in (0, 6, 12)
                for low, high, duration in [
                    (dice.choice([0, 0, 8]), 4 * dice.randrange(8, 32), dice.choice(["2ms", "4ms"]))
                ]
            ]
            colours = [
                {
                    "expect": {
                        "pixel": 0,
                        "color": f"#{dice.randrange(1 << 24):06X}",
                        "tolerance_color": dice.choice([2, 8, 30]),
                        "within": "2s",
                    }
                }
                for _ in range(4)
            ]
            self.scenario(
                [{"write": "00 24 00 00 BE EF FF*4 3F"}, *ramps, {"write": "7F 80"}, *colours],
                [{"type": "et6296y", "ram": "zero"}],
                file=f"many/{seed}.json",
            )
        fast, tick = (
            self.etsim("run", "many", "--report", "-", "--engine", engine, status=1)
            for engine in ("fast", "tick")
        )
        self.assertEqual(fast.all.splitlines(), tick.all.splitlines())
        self.assertTrue(
            10 < fast.stderr.count("still the case after") < 110, "some are found, and some are not"
        )

    def test_a_year_of_a_breath_is_watched(self):
        steps = [
            {"write": "00 24 00 00 BE FF*5 3F"},
            *(
                {"led": led, "frames": [{"from": 0, "to": 124, "step": 4, "duration": "2ms"}]}
                for led in (0, 6)
            ),
            {"write": "7F 80"},
        ]
        self.etsim(
            "run",
            self.scenario(
                steps
                + [
                    {
                        "expect": {
                            "led": 0,
                            "ma": [0, 30 * 124 / 128 / 6],
                            "holds": "8760h",
                            "no_findings": True,
                        }
                    }
                ],
                "et6296y",
            ),
        )
        for never in ({"lit": [0]}, {"pixel": 0, "color": "red"}, {"irq": True}):
            self.assertIn(
                "still the case after",
                self.etsim(
                    "run",
                    self.scenario(steps + [{"expect": {**never, "within": "8760h"}}], "et6296y"),
                    status=1,
                ).stdout,
            )

    def test_a_part_is_the_same_as_that_part_of_the_whole(self):
        self.scenario(
            LIGHT
            + [
                {
                    "repeat": 300,
                    "steps": [
                        {"write": "10 01 02*60"},
                        {"wait": "3ms"},
                        {"write": "10 F0*72"},
                        {"wait": "1ms"},
                    ],
                }
            ],
            i2c_hz=400000,
        )
        self.etsim("run", "s.json", "--from", "1.7003s", "--to", "1.8s", "--vcd", "t.vcd")
        self.etsim("run", "s.json", "--vcd", "whole.vcd", "--to", "1.8s")
        whole, own = self.read("whole.vcd"), self.read("t.vcd")
        self.assertTrue(whole.endswith(own[re.search(r"#17[1-9]", own).start() :]))
        self.etsim("replay", "whole.vcd", "--chip", "et6142", "--png", "last.png", "--to", "1.75s")
        self.etsim(
            "replay",
            "whole.vcd",
            "--chip",
            "et6142",
            "--png",
            "all.png",
            "--to",
            "1.75s",
            "--plot",
            "q.svg",
            "--led",
            "1",
        )
        self.assertEqual(
            (self.folder / "last.png").read_bytes(), (self.folder / "all.png").read_bytes()
        )

    def test_what_will_pass_a_limit_is_refused_before_the_run(self):
        self.scenario(
            [{"expect": {"lit": [1]}}, {"repeat": 40000, "steps": [{"write": "10 00*72"}]}]
        )
        for flags, words in [(["--gif", "a.gif"], "6000"), (["--vcd", "a.vcd"], "50 million")]:
            done = self.etsim("run", "s.json", *flags, status=2)
            self.assertTrue(words in done.stderr and "expected" not in done.all, done.all)
        for flags, words in [
            (["--gif", "a.gif"], "6000"),
            (["--vcd", "a.vcd", "--from", "2h"], "past the end"),
        ]:
            self.assertIn(
                words,
                self.etsim(
                    "exec",
                    "--chip",
                    "et6142",
                    "--for",
                    "1h",
                    *flags,
                    "--",
                    "touch",
                    "ran",
                    status=2,
                ).stderr,
            )
        self.assertFalse((self.folder / "ran").exists())

    def test_a_scan_that_would_overfill_a_trace_is_refused_before_it_is_written(self):
        self.assertIn(
            "would have more",
            self.etsim(
                "run", self.scenario(LIGHT + [{"wait": "10h"}]), "--vcd", "a.vcd", status=2
            ).stderr,
        )
        self.etsim(
            "run",
            self.scenario(LIGHT + [{"wait": "1s"}, {"write": "00 00"}, {"wait": "10h"}]),
            "--vcd",
            "a.vcd",
        )

    def plotted(self, steps, chip, led):
        """The points, in milliamperes."""
        self.etsim("run", self.scenario(steps, chip), "--plot", "p.svg", "--led", led)
        svg = self.read("p.svg")
        lines = [
            [tuple(map(float, point.split(","))) for point in points.split()]
            for points in re.findall(r'points="([^"]*)"', svg)
        ]
        labels = re.findall(r">([\d.]+) mA<", svg)
        bottom, top = lines[0][0][1], lines[len(labels) - 1][0][1]
        return [float(labels[-1]) * (bottom - y) / (bottom - top) for _, y in lines[-1]]

    def test_a_long_plot_misses_no_flash_and_invents_no_beat(self):
        for start_ms in (1000300, 1000700, 1002000):
            flash = [
                {"write": "00 01 18 04 1F"},
                {"wait": f"{start_ms}ms"},
                {"write": "10 FF"},
                {"wait": "300ms"},
                {"write": "10 00"},
                {"wait": f"{3600000 - 300 - start_ms}ms"},
            ]
            points = self.plotted(flash, "et6142", 1)
            self.assertAlmostEqual(
                sum(ma - points[0] for ma in points) * 3600 / 799,
                30 * 255 / 259 / 6 * 0.3,
                delta=0.02,
            )
        breath = [
            {"write": "00 24 00 00 FE FF*5 3F"},
            {
                "led": 0,
                "frames": [
                    {"from": 0, "to": 124, "duration": "8ms"},
                    {"from": 124, "to": 0, "duration": "8ms"},
                ],
            },
            {"write": "7F 80"},
            {"wait": "24h"},
        ]
        points = self.plotted(breath, "et6296y", 0)[1:]
        self.assertLess(max(points) / min(points), 1.05)

    def test_running_out_of_memory_is_called_that(self):
        if SANITIZED:
            self.skipTest("the sanitizer needs more address space than this allows")
        self.scenario([{"wait": "1s"}] * 400000)
        done = self.etsim(
            "run",
            "s.json",
            status=2,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (50 << 20, 50 << 20)),
        )
        self.assertIn("out of memory", done.stderr)
