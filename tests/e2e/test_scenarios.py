"""These tests cover the scenario format, expectations and `etsim run`."""
import json
import os
import resource
import shutil
import signal
import subprocess
import xml.etree.ElementTree as xml

import jsonschema
from support import LIGHT, ROOT, SANITIZED, Case, codes, lit, wait_for

SCHEMA = jsonschema.Draft202012Validator(
    json.loads((ROOT / "scenarios/etsim.schema.json").read_text())
)
BREATH = [
    {"write": "00 24 80 00 FE FF*5 3F"},
    {
        "frames": [
            {"from": 64, "duration": "512ms"},
            {"from": 0, "duration": "2ms"},
            {"from": 64, "duration": "512ms"},
        ],
        "led": 0,
        "times": 1,
    },
    {"write": "7F 80"},
]
DIGITS = [{"write": "C0 06 00 5B 00 4F 00 66"}, {"write": "8F"}]


class Reading(Case):
    def test_as_people_type_it(self):
        text = (
            "// a comment\r\n"
            '{"version": 1, "chips": [{"type": "ET6142", "addr_pin": "GND",},], '
            '/* another */ "steps": [\r\n'
            '            {"write": "0x00, 0x1"}, {"write": [16, 0xFF]}, {"write": "03h 1f"}, '
            '{"wait": "10 MS"}, {"wait": "2,5µs"}, {"pins": {"SCL": 1}},\r\n'
            '            {"expect": {"led": 1, "ma": 4.9228}},],}'
        )
        plain = self.report("run", self.scenario(LIGHT + [{"wait": "10002500ns"}]))
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"):
            with self.subTest(encoding):
                self.assertEqual(
                    self.report(
                        "run",
                        self.write("s.json", text.encode(encoding)),
                        env={"LC_ALL": "de_DE.UTF-8"},
                    ),
                    plain,
                )

    def test_refusals_name_the_place_and_the_cause(self):
        for step, words in [
            ({"wirte": "00"}, '2:2: unknown key "wirte" in a step; did you mean "write"?'),
            ({"expect": {"led": 1, "mA": 1}}, 'did you mean "ma"'),
            ({"expect": {}}, "checks nothing"),
            ({"expect": {"led": 1}}, "checks nothing"),
            ({"expect": {"over": "1s"}}, "checks nothing"),
            ({"expect": {"no_findings": False}}, "can only be true"),
            ({"expect": {"led": 73, "ma": 0}}, "no LED 73"),
            ({"expect": {"lit": [0]}}, "no LED 0"),
            ({"expect": {"irq": True}}, "no IRQ"),
            ({"expect": {"leds_ma": [0]}}, "all 72"),
            ({"expect": {"finding": "bus-timng"}}, "bus-timing"),
            ({"write": "100"}, "not a byte"),
            ({"write": [256]}, "0 to 255"),
            ({"write": "00", "addr": "0xC6"}, "write 0x63"),
            ({"write": "00", "wait": "1s"}, "one thing"),
            ({"read": "02"}, "data"),
            ({"wait": 10}, "unit"),
            ({"wait": "99999999999h"}, "100 years"),
            ({"note": "x"}, "does nothing"),
            ({"write": "00", "chip": "other"}, "unknown chip"),
            ({"write": "00*999999999999"}, "limit"),
            ({"replay": "absent.sr"}, "cannot read"),
            ({"repeat": 100000, "steps": [{"repeat": 100000, "steps": []}]}, "limit"),
            ({"repeat": 1000000, "steps": [{"wait": "1h"}]}, "100 years"),
            ({"include": "s.json"}, "cycle"),
        ]:
            with self.subTest(step):
                said = self.etsim("run", self.scenario([step]), status=2).stderr
                self.assertRegex(said, r"s\.json:2:\d+: ")
                self.assertIn(words, said)

    def test_damaged_and_outsized_files(self):
        cap = (
            None
            if SANITIZED
            else lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        )
        for text, words in [
            ('{"version": 2, "new": 1}', "newer"),
            ('{"version": 1,\n"version": 1}', "2:1: duplicate key"),
            ("", "empty"),
            ('{"version": 1\n"steps": []}', "2:1: a comma"),
            ("[" * 100000, "nesting"),
            (" " * (17 << 20), "16 MB"),
            ("[" + "0," * 3000000 + "0]", "2 million"),
            ("{“version”: 1}", "straight double quotes"),
            (
                '{"version": 1, "chips": [{"type": "et6142"}, {"type": "et6143"}], "steps": []}',
                "both answer address 0x32",
            ),
        ]:
            with self.subTest(words):
                self.assertIn(
                    words,
                    self.etsim("run", self.write("s.json", text), status=2, preexec_fn=cap).stderr,
                )

    def test_boards_and_includes_are_shared(self):
        self.write(
            "parts/board.json", '{"version": 1, "chips": [{"type": "et6037"}, {"type": "et6142"}]}'
        )
        self.write(
            "parts/wake.json",
            '{"version": 1, "steps": [{"write": "00 01"}, {"include": "on.json"}]}',
        )
        self.write("parts/on.json", '[{"write": "03 1F"}, {"write": "10 00*3 FF*2"}]')
        self.scenario(
            [{"include": "parts/wake.json", "chip": "et6142"}], None, board="parts/board.json"
        )
        self.assertEqual(lit(self.report("run", "."), 1), [3, 4])

    def test_the_schema_takes_every_shipped_file_and_refuses_mistakes(self):
        SCHEMA.check_schema(SCHEMA.schema)
        paths = [path for path in ROOT.glob("scenarios/**/*.json") if "schema" not in path.name]
        self.assertGreater(len(paths), 50)
        for path in paths:
            SCHEMA.validate(json.loads(path.read_text()))
        for step in ({"wirte": "00"}, {"wait": "10"}, {"write": "GG"}, {"expect": {"led": 1}}):
            self.assertFalse(SCHEMA.is_valid(json.loads(self.read(self.scenario([step])))), step)

    def test_init_writes_a_scenario_that_passes(self):
        for kind in ("et6142", "et6143", "et6037", "et6296y", "et1616"):
            self.etsim("init", kind)
            SCHEMA.validate(json.loads(self.read(f"{kind}.json")))
            self.assertIn("Registers", self.etsim("chips", kind).stdout)
        self.assertIn("5 passed, 0 failed", self.etsim("run", "--strict", ".").stdout)
        self.assertIn("already exists", self.etsim("init", "et6142", status=2).stderr)


class Expecting(Case):
    def test_each_check_can_pass_and_can_fail(self):
        row = ["." * 12]
        blink = (
            BREATH[:1]
            + [
                {
                    "frames": [{"from": 64, "duration": "64ms"}, {"from": 0, "duration": "16ms"}],
                    "led": 0,
                }
            ]
            + BREATH[2:]
        )
        for chip, steps, good, bad, words in [
            (
                "et6142",
                LIGHT,
                {"led": 1, "ma": 4.923},
                {"led": 1, "ma": 4.925},
                "expected 4.925 mA, actual 4.9228 mA",
            ),
            (
                "et6142",
                LIGHT,
                {"led": 1, "ma": [4, 5]},
                {"led": 2, "ma": [4, 5]},
                "its PWM value is 0",
            ),
            ("et6142", LIGHT, {"lit": [1]}, {"lit": []}, "expected [], actual [1]"),
            (
                "et6142",
                LIGHT,
                {"picture": ["#?" + "." * 10] + row * 5},
                {"picture": row * 6},
                "............   #...........   X...........",
            ),
            (
                "et1616",
                DIGITS,
                {"text": "12?4"},
                {"text": "1235"},
                'expected "1235", actual "1234"',
            ),
            (
                "et6037",
                [{"write": "00 00 3F 40 20"}],
                {"pixel": 0, "color": "orange"},
                {"pixel": 0, "color": "red"},
                "actual #FF8000",
            ),
            (
                "et6296y",
                BREATH,
                {"irq": True, "within": "1027ms"},
                {"irq": True, "within": "1025ms"},
                "still the case after 1.025 s",
            ),
            (
                "et6296y",
                BREATH,
                {"lit": [0], "holds": "511ms"},
                {"lit": [0], "holds": "1s"},
                "into the span",
            ),
            (
                "et6296y",
                blink,
                {"led": 0, "blink": {"period": "80ms", "duty_pct": 80}},
                {"led": 0, "blink": {"period": "80ms", "duty_pct": 50}},
                "actual 80 %",
            ),
            (
                "et6296y",
                blink,
                {"led": 0, "blink": {"period": "81ms"}},
                {"led": 0, "blink": {"period": "90ms"}},
                "actual 80 ms",
            ),
            (
                "et6142",
                LIGHT[:1],
                {"no_findings": True},
                {"finding": "bit-order"},
                "has not been reported",
            ),
        ]:
            with self.subTest(bad):
                self.etsim("run", self.scenario(steps + [{"expect": good}], chip))
                said = self.etsim(
                    "run", self.scenario(steps + [{"expect": bad}], chip), status=1
                ).stdout
                self.assertRegex(
                    said, rf"s\.json:{len(steps) + 2}: step {len(steps) + 1}, at [\d.]+ [mu]?s:"
                )
                self.assertIn(words, said)

    def test_layouts_decide_what_is_read(self):
        for chip, layout, steps, expect in [
            ("et1616", {"type": "digits", "grids": [4, 3, 2, 1]}, DIGITS, {"text": "4321"}),
            (
                "et6142",
                {"type": "digits", "count": 2, "segments": ".gfedcba"},
                LIGHT + [{"write": "10 FF 00*4 FF FF"}],
                {"text": "1. "},
            ),
            (
                "et6142",
                {"transpose": True, "flip_x": True},
                LIGHT,
                {"picture": [".....#"] + ["......"] * 11},
            ),
            (
                "et6037",
                {"type": "ring", "order": "grb"},
                [{"write": "00 00 3F 40"}],
                {"pixel": 0, "color": "green"},
            ),
            (
                "et6037",
                {"type": "strip", "leds": [2, None, 0]},
                [{"write": "00 00 3F 40"}],
                {"picture": ["..#"]},
            ),
        ]:
            self.etsim(
                "run",
                self.scenario(steps + [{"expect": expect}], [{"type": chip, "layout": layout}]),
            )

    def test_snapshots(self):
        look = [{"expect": {"snapshot": "golden/one.txt"}}]
        self.assertIn("missing", self.etsim("run", self.scenario(LIGHT + look), status=1).stdout)
        self.etsim("run", "s.json", "--update")
        self.assertIn("et6142 LED 1: 4.92278 mA\n", self.read("golden/one.txt"))
        self.etsim("run", "s.json")
        self.etsim(
            "run", self.scenario(LIGHT + [{"write": "11 01"}] + look), "--diff", "diffs", status=1
        )
        self.assertEqual(len(list(self.folder.glob("diffs/*.png"))), 1)
        self.etsim("run", "s.json", "--update")
        self.etsim("run", "s.json")
        self.etsim(
            "run", self.scenario(LIGHT + [{"expect": {"snapshot": "s.json"}}]), "--update", status=2
        )
        self.assertIn("steps", self.read("s.json"))

    def test_findings_decide_the_status(self):
        self.assertEqual(
            codes(self.report("run", self.scenario([{"write": "03 1F"}] * 3), status=1)),
            ["write-in-shutdown"],
        )
        self.assertEqual(
            self.report("run", "s.json", "--allow", "write-in-shutdown")["findings"][0]["count"], 3
        )
        self.etsim("run", self.scenario([{"write": "03 1F"}], allow=["write-in-shutdown"]))
        for chip, steps, words in [
            ("et6142", LIGHT[:2], "display is off"),
            ("et6037", [{"write": "02 10"}], "still in shutdown"),
            ("et6037", [{"write": "00 00 00 10"}], "outputs are disabled"),
        ]:
            self.assertIn(words, self.etsim("run", self.scenario(steps, chip)).stdout)
            self.etsim("run", "s.json", "--strict", status=1)


class Batches(Case):
    def test_a_folder_in_a_stable_order_with_junit(self):
        for number in range(12):
            self.scenario(
                [{"expect": {"lit": [1] * (number == 3)}}],
                file=f"t/{number:02}.json",
                name=f'<case & "{number}">\x1b[2J',
            )
        self.write("t/05.json", "{")
        one, many = (
            self.etsim("run", "t", "-j", jobs, "--junit", "j.xml", "--report", "r.jsonl", status=2)
            for jobs in (1, 5)
        )
        self.assertEqual(one.all, many.all)
        self.assertTrue(many.stdout.endswith("10 passed, 2 failed\n"))
        self.assertNotIn("\x1b", many.all)
        cases = list(xml.fromstring(self.read("j.xml")).iter("testcase"))
        self.assertEqual(
            [(i, case[0].tag) for i, case in enumerate(cases) if len(case)],
            [(3, "failure"), (5, "error")],
        )
        self.assertTrue(cases[0].get("name").startswith('<case & "0">'))
        self.assertEqual(
            json.loads(self.read("r.jsonl").splitlines()[0])["name"], '<case & "0">\x1b[2J'
        )

    def test_filters_and_shards(self):
        for number in range(5):
            self.scenario([], file=f"{number}.json", name=f"case {number}")
        shards = [
            self.etsim("run", ".", "--shard", f"{k}/3", "--report", "-").stdout.splitlines()
            for k in (1, 2, 3)
        ]
        self.assertEqual(
            sorted(json.loads(line)["name"] for lines in shards for line in lines),
            [f"case {n}" for n in range(5)],
        )
        self.assertEqual(self.report("run", ".", "--filter", "c*3")["name"], "case 3")
        self.assertIn("no scenario", self.etsim("run", ".", "--filter", "absent", status=2).stderr)
        self.etsim("run", ".", "--shard", "4/3", status=2)

    def test_corners_catch_what_works_only_on_a_typical_chip(self):
        self.etsim(
            "run",
            self.scenario(BREATH + [{"wait": "1100ms"}, {"expect": {"irq": True}}], "et6296y"),
        )
        self.assertRegex(
            self.etsim("run", "s.json", "--corners", status=1).stdout,
            r"FAIL .*slowest clock(.|\n)*2 passed, 1 failed",
        )

    def test_both_engines_give_the_same_report(self):
        reports = [
            json.loads(line)
            for line in self.etsim("run", ROOT / "scenarios", "--report", "-").stdout.splitlines()
        ]
        paths = sorted(
            path for path in ROOT.glob("scenarios/**/*.json") if "schema" not in path.name
        )
        short = [(path, report) for path, report in zip(paths, reports) if report["time_ns"] < 20e9]
        ticked = self.etsim(
            "run", *(path for path, _ in short), "--engine", "tick", "--report", "-"
        ).stdout.splitlines()
        self.assertEqual(list(map(json.loads, ticked)), [report for _, report in short])


class Outputs(Case):
    def test_an_input_is_never_written_over(self):
        shutil.copy(self.folder / self.scenario(LIGHT), self.folder / "before")
        (self.folder / "link").symlink_to("s.json")
        self.scenario([{"include": "part"}], file="t.json")
        self.write("part", "[]")
        for arguments in (
            ["s.json", "--vcd", "link"],
            [".", "--report", "./s.json"],
            ["t.json", "--junit", "part"],
            ["s.json", "--png", "a", "--gif", "a"],
        ):
            self.etsim("run", *arguments, status=2)
        self.assertEqual((self.read("s.json"), self.read("part")), (self.read("before"), "[]"))

    def test_a_full_disk_is_an_error_and_the_old_file_stays(self):
        self.scenario(LIGHT + [{"wait": "5s"}])
        for option in ("--report", "--junit", "--vcd", "--png", "--gif"):
            self.assertIn(
                "No space",
                self.etsim("run", "s.json", option, "/dev/full", "--to", "0.1s", status=2).stderr,
            )
        self.write("old.vcd", "old")
        self.etsim(
            "run",
            "s.json",
            "--vcd",
            "old.vcd",
            status=2,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300000, 300000)),
        )
        self.assertEqual((self.read("old.vcd"), len(list(self.folder.iterdir()))), ("old", 2))

    def test_a_worker_that_is_killed_costs_one_scenario(self):
        for name in "abcd":
            self.scenario(
                [{"wait": "1s"}],
                file=f"{name}.json",
                **{"firmware": {"program": ["sh", "-c", "kill -KILL $PPID"]}}
                if name == "b"
                else {},
            )
        done = self.etsim(
            "run",
            ".",
            "-j1",
            "--allow-exec",
            status=2,
            env={**os.environ, "TMPDIR": str(self.folder)},
        )
        self.assertRegex(done.stderr, r"b.json\n.*Killed")
        self.assertIn("3 passed, 1 failed", done.stdout)

    def test_an_interrupt_leaves_no_process_and_no_file(self):
        for name in "ab":
            self.scenario(LIGHT + [{"wait": "1000h"}], file=f"{name}.json")
        run = self.start(
            "run",
            self.folder,
            "--engine",
            "tick",
            "-j2",
            "--junit",
            "j.xml",
            stdout=subprocess.PIPE,
        )
        wait_for(
            lambda: subprocess.run(
                ["pgrep", "-P", str(run.pid)], capture_output=True, check=False
            ).stdout.count(b"\n")
            == 2,
            "the workers",
        )
        run.send_signal(signal.SIGINT)
        run.communicate(timeout=60)  # ends only when no worker holds the pipe
        self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["a.json", "b.json"])
