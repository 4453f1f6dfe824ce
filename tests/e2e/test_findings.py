"""These tests cover each kind of finding, false positives, readings and the electrical limits."""
import json
import os

from support import EXAMPLES, LIGHT, ROOT, Case, codes, lit


def writes(*texts, **more):
    """A text that ends in s is a wait."""
    return [{"wait": text} if text.endswith("s") else {"write": text, **more} for text in texts]


def pins(*changes, gap="3us"):
    return [
        step
        for change in changes
        for step in ({"pins": {change[:-1]: int(change[-1])}}, {"wait": gap})
    ]


def i2c(text):
    """S, P, and the level of SDA for each clock."""
    forms = {
        "S": ["sda1", "scl1", "sda0", "scl0"],
        "P": ["sda0", "scl1", "sda1"],
        "0": ["sda0", "scl1", "scl0"],
        "1": ["sda1", "scl1", "scl0"],
    }
    return pins(*(change for letter in text.replace(" ", "") for change in forms[letter]))


DIGITS = writes("200ms", "00", "40", "C0 00*7")
ONE_BREATHES = writes("00 24", "03 FE FF*5 3F")
CASCADE = [
    {"type": "et6296y", "id": "a"},
    {"type": "et6296y", "id": "b", "addr_pin": "vdd", "sync_from": "a"},
]
CYCLE = [{"power": "cycle"}]
MISTAKES = [
    ("overwritten-data", "et1616", DIGITS + writes("44", "C0 06 00", "8F")),
    ("overwritten-data", "et1616", DIGITS + writes("44", "C0 06 5B 4F 66", "8F")),
    ("strobe-framing", "et1616", writes("200ms", "00", "40 C0 06 00 5B", "8F")),
    (
        "strobe-framing",
        "et1616",
        writes("200ms", "00", "44", "C0", "06", "C2", "5B", "C4", "4F", "C6", "66", "8F"),
    ),
    (
        "strobe-framing",
        "et1616",
        pins("stb0", "clk0", "clk1")
        + writes("200ms")
        + pins(*["din0", "clk0", "clk1"] * 8, "stb1")
        + DIGITS[2:]
        + writes("8F"),
    ),
    ("bit-order", "et1616", writes("200ms", "00", "02", "03 60 00 DA", "F1")),
    (
        "never-lit",
        "et1616",
        DIGITS + writes("C0 06", "8F", "1s") + CYCLE + writes("200ms", "C0 5B"),
    ),
    ("never-lit", "et6142", LIGHT + writes("1s", "00 D8", "00 01", "10 FF")),
    ("never-lit", "et6037", writes("00 00", "02 52", "1s", "01 00", "00 01", "00 00")),
    ("never-lit", "et6037", writes("00 00", "02 52", "1s") + CYCLE + writes("02 52")),
    ("never-lit", "et6296y", writes("00 24", "03 FF*7", "80 10 20 5F", "7F 80")),
    (
        "program-not-played",
        "et6296y",
        ONE_BREATHES + writes("4A 7F", "80 00 20 5F 3F 40 20 00", "0A 03", "7F 80"),
    ),
    ("incomplete-word", "et6296y", writes("00 24", "80 00 20")),
    (
        "effect-never-ends",
        [{"type": "et6296y", "ram": "zero"}],
        writes("00 24 0F", "80 00 20 1F 3F 00", "0A 11", "7F 80", "2s", "7F 00"),
    ),
    ("stalled-scan", CASCADE, writes("00 24", "03 FF*7", "4A 7F", "7F 80", chip="b")),
    ("read-not-ended", "et6142", i2c("S 01100101 1 11111111 0 P")),
    (
        "read-not-ended",
        "et6142",
        LIGHT + writes("10 FF FF", "10") + i2c("S 01100101 1 11111111 0 P"),
    ),
    ("wrong-direction", "et6143", i2c("S 01100101 1 00000000 1 00000001 1 P")),
    (
        "wrong-address",
        "et6142",
        writes("00 01") + writes("10 FF", addr="0x64", ack=False) + writes("03 1F"),
    ),
    ("over-current", [{"type": "et1616", "segment_ma": 51}], DIGITS + writes("C6 01", "8F")),
    ("over-current", [{"type": "et1616", "segment_ma": 36}], DIGITS + writes("C6 7F", "8F")),
    (
        "over-current",
        [{"type": "et6037", "rext_ohm": 620, "supply_v": 3.3}],
        writes("00 00", "02 60"),
    ),
    ("operating-range", [{"type": "et6296y", "supply_v": 5}], []),
    ("operating-range", [{"type": "et6142", "ambient_c": 90}], []),
    ("input-level", [{"type": "et1616", "supply_v": 5, "logic_v": 3.3}], []),
    ("input-level", [{"type": "et6296y", "supply_v": 3.3, "logic_v": 5}], []),
    ("led-headroom", [{"type": "et6037", "supply_v": 3.3, "led_v": 3}], []),
]
NOTES = [
    ("flicker", "et6142", LIGHT + writes("10 00*72", "10 FF*72", "100ms") * 4),
    ("flicker", "et6037", writes("00 00") + writes("02 00", "10ms", "02 20", "100ms") * 4),
    ("flicker", "et1616", DIGITS + writes("80", "5ms", "C0 06", "8F", "100ms") * 4),
    ("unused-bits", "et6296y", writes("00 24", "03 FF*7", "49 C0", "7F 80")),
    (
        "never-lit",
        "et1616",
        DIGITS + writes("C0 06", "8F", "1s", "83") + writes("C0 5B", "100ms") * 15,
    ),
    ("never-lit", "et6296y", writes("00 24", "03 FF*7", "4A 7F", "80 00 20 5F", "7F 80")),
    ("assumed-behaviour", "et6142", writes("00 D9")),
    ("invalid-address", "et6143", writes("00 01 28 04 1F 00*12 40*120")),
    ("wrong-address", "et6037", writes("00", addr="0x27", ack=False) + writes("00 00")),
    ("incomplete-byte", "et1616", pins("stb0", "clk0", "clk1", "stb1") + DIGITS),
    ("bus-timing", "et6142", pins("sda0", "scl0", "scl1", "sda1", gap="125ns") + LIGHT),
    ("bus-timing", "et1616", DIGITS + pins("stb0", "stb1", gap="125ns") + writes("1ms", "8F")),
]
CLEAN = [
    ([{"type": "et6142", "supply_v": 5, "logic_v": 3.3, "led_v": 2, "package": "sop24"}], LIGHT),
    ([{"type": "et1616", "segment_ma": 45}], DIGITS + writes("C0 1F", "8F")),
    ("et6142", LIGHT + writes("10 00", "500ms", "10 FF", "500ms") * 4),
    ("et6037", writes("00 00", "02 52", "1s", "01 00", "00 01", "1s", "00 00", "01 3F")),
    (
        CASCADE,
        writes("00 24", "03 FF*7", "49 7F*54", "7F 80", chip="b")
        + writes("00 24", "1s", "00 A4", chip="a")
        + writes("7F 00", chip="b"),
    ),
]


class Findings(Case):
    def run_steps(self, chips, steps, *options, status=0):
        return self.report(
            "run", self.scenario(steps + writes("1s"), chips), "--strict", *options, status=status
        )

    def test_a_mistake_gets_its_cause_and_no_echo(self):
        for code, chips, steps in MISTAKES:
            with self.subTest(code, steps=steps[-4:]):
                self.assertEqual(codes(self.run_steps(chips, steps, status=1)), [code])

    def test_a_doubt_gets_a_note(self):
        for code, chips, steps in NOTES:
            with self.subTest(code, steps=steps[-4:]):
                self.assertIn(
                    code, [finding["code"] for finding in self.run_steps(chips, steps)["findings"]]
                )

    def test_correct_firmware_gets_nothing(self):
        for chips, steps in CLEAN:
            with self.subTest(steps=steps[-4:]):
                self.assertEqual(self.run_steps(chips, steps)["findings"], [])

    def test_a_cause_is_as_severe_as_its_echoes(self):
        steps = writes("200ms", "02", "03 60", "F1")
        self.etsim("run", self.scenario(steps, "et1616"), status=1)
        self.etsim(
            "run",
            self.scenario(
                steps + [{"expect": {"finding": ["invalid-value", "bit-order"]}}], "et1616"
            ),
        )

    def test_advice_fits_the_mode(self):
        self.assertIn(
            "address_step",
            self.run_steps("et1616", DIGITS + writes("8F", "C0 06 5B 4F 66"), status=1)["findings"][
                0
            ]["message"],
        )
        self.assertNotIn(
            "filler",
            self.run_steps("et1616", DIGITS + writes("44", "C1 06"), status=1)["findings"][0][
                "message"
            ],
        )

    def test_a_stalled_follower_shows_one_line(self):
        steps = (
            writes("00 34", chip="a")
            + writes("00 34", "03 FF*7", "49 7F*54", "7F 80", chip="b")
            + writes("00 B4", chip="a")
        )
        report = self.run_steps(CASCADE, steps, "--vcd", "s.vcd", status=1)
        self.assertEqual(
            (len(lit(report, 1)), max(report["chips"][1]["leds_ma"])), (9, round(40 * 127 / 128, 4))
        )
        signal = next(
            line.split()[3] for line in self.read("s.vcd").splitlines() if "SYNCLK" in line
        )
        # The leader is awake for 70 bytes and 5 addresses of 90 us each, and their
        # STARTs and STOPs.
        self.assertAlmostEqual(self.read("s.vcd").count(f"\n1{signal}\n"), 75 * 90, delta=200)

    def test_power(self):
        """12 SEGs of 50 mA for 255 of 259 clocks, with 3 V left in the chip; and its own 3 mA."""
        chips = [{"type": "et6142", "supply_v": 5, "led_v": 2, "package": "sop24"}]
        full = writes("00 01", "10 FF*72", "03 3F")
        report = self.run_steps(chips, full + writes("31536000s"), status=1)
        self.assertAlmostEqual(report["chips"][0]["power_w"], 0.6 * 255 / 259 * 3 + 0.015, 3)
        self.assertRegex(
            report["findings"][0]["message"],
            r"1\.79 W.*0\.78 W.*43 %.*21\.25 mA \(11 in register 03\)",
        )
        self.assertEqual(
            self.run_steps(chips, writes("00 01", "10 FF*72", "03 11", "10s"))["findings"], []
        )
        self.assertEqual(
            self.run_steps(
                chips, full + writes("200ms", "03 3E", "3600s", "03 3F", "200ms", "03 3E")
            )["findings"],
            [],
        )
        self.assertEqual(
            codes(
                self.run_steps(chips, writes("3600s") + full + writes("600ms", "03 3E"), status=1)
            ),
            ["over-power"],
        )


class Readings(Case):
    def test_each_has_a_scenario_that_tells_its_values_apart(self):
        options = json.loads((ROOT / "scenarios/etsim.schema.json").read_text())["$defs"]["chip"][
            "properties"
        ]
        readings = {
            "address_step": [1, 2],
            **{
                key: form["enum"]
                for key, form in options.items()
                if "reading" in form.get("description", "")
            },
        }
        self.assertEqual(
            set(readings), {path.stem for path in (ROOT / "scenarios/readings").iterdir()}
        )
        for key, values in readings.items():
            with self.subTest(key):
                said = self.etsim(
                    "run", ROOT / f"scenarios/readings/{key}.json", "--readings", status=1
                ).all
                for value in values[1:]:
                    self.assertRegex(said, rf"With {key}={value} .*it fails: step")

    def test_another_picture_is_named_unless_the_board_settles_it(self):
        steps = ONE_BREATHES + writes("80 00 20 1F", "0A 09", "7F 80", "1s")
        self.assertRegex(
            self.etsim(
                "run", self.scenario(steps, "et6296y"), "--readings", "--vcd", "s.vcd", status=1
            ).all,
            "after_last_frame=hold.*LED 0 has 4.8438 mA",
        )
        self.assertIn(
            "after_last_frame=hold",
            self.etsim(
                "replay", "s.vcd", "--scl", "SCL", "--sda", "SDA", "--readings", status=1
            ).all,
        )
        report = self.report(
            "run",
            self.scenario(steps, [{"type": "et6296y", "after_last_frame": "hold"}]),
            "--readings",
        )
        self.assertEqual((lit(report), report["findings"]), ([0], []))

    def test_demos_and_examples_hold_under_every_reading(self):
        said = self.etsim(
            "run",
            ROOT / "scenarios/demos",
            ROOT / "scenarios/first",
            EXAMPLES / "press.json",
            "--strict",
            "--readings",
        ).all
        said += self.etsim(
            "avr", EXAMPLES / "clock.elf", "--for", "2s", "--strict", "--readings"
        ).all
        said += self.call(
            EXAMPLES / "test_breathe",
            env={**os.environ, "ETSIM_OPTIONS": "--strict --readings --report -"},
        ).all
        self.assertNotIn("assumed-behaviour", said)
