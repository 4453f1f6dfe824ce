"""These tests run `etsim decode` and `etsim replay` on captures from signals.py and formats.py."""
import csv
import io
import json
import re
import subprocess

import formats
from signals import Traffic
from support import Case, codes, lit


def lighting(**options):
    """An ET6142 woken, lit and read back."""
    traffic = Traffic(["SCL", "SDA"])
    for data in ([0, 1], [0x10, 0xFF, 0, 0x80], [3, 0x1F]):
        traffic.i2c(0x32, data, **options)
    return traffic.i2c(0x32, [2], stop=False, **options).i2c(
        0x32, [0x64, 0x1F], read=True, **options
    )


def untimed(messages):
    return [{key: value for key, value in message.items() if key != "t_ns"} for message in messages]


def resaved(text, separator, decimal=".", quoting=csv.QUOTE_MINIMAL):
    """As a spreadsheet would: every row as wide as the widest."""
    rows = list(csv.reader(io.StringIO(text)))
    out = io.StringIO()
    for row in rows:
        cells = [
            cell.replace(".", decimal)
            if re.fullmatch(r" ?[-+]?\d*\.\d+(e[-+]\d+)?", cell)
            else cell
            for cell in row
        ]
        csv.writer(out, delimiter=separator, quoting=quoting).writerow(
            cells + [""] * (max(map(len, rows)) - len(row))
        )
    return out.getvalue()


class Formats(Case):
    def check(self, content, exact=True):
        got = self.decode(self.write("capture", content) if content else "export")
        self.assertEqual(
            got if exact else untimed(got),
            lighting().messages if exact else untimed(lighting().messages),
        )
        report = self.report("replay", "capture" if content else "export")
        self.assertEqual(
            (report["chips"][0]["type"], lit(report), codes(report)), ("et6142", [0, 2], [])
        )

    def test_archives(self):
        for name, write in {
            "sr": formats.sigrok,
            "sr of 5 bytes": lambda t: formats.sigrok(t, size=5),
            "sr 1": formats.sigrok_1,
            "sr analog": formats.sigrok_analog,
            "dsl": formats.dsview,
            "dsl 1": formats.dsview_1,
            "sal 1": lambda t: formats.sal(t, 1),
            "sal 2": lambda t: formats.sal(t, 2),
        }.items():
            with self.subTest(name):
                self.check(formats.zipped(write(lighting().renamed("D0", "D1"))))

    def test_saleae_exports(self):
        for version in (0, 1):
            for name, data in formats.saleae_export(lighting(), version).items():
                self.write(f"export/{name}", data)
            self.check(None)

    def test_text(self):
        for name, write in [*formats.VCD.items(), *formats.CSV.items()]:
            with self.subTest(name):
                self.check(write(lighting()))

    def test_decoded_tables(self):
        for name, write in formats.DECODED.items():
            with self.subTest(name):
                self.check(write(lighting()), exact=False)

    def test_spi_tables(self):
        traffic = (
            Traffic(["STB", "CLK", "DIN"]).frame([0x40]).frame([0xC0, 6, 0, 0x5B]).frame([0x8F])
        )
        for packets in (True, False):
            self.assertEqual(
                untimed(self.decode(self.write("c", formats.spi_table(traffic, packets)))),
                untimed(traffic.messages),
            )
        self.assertEqual(self.decode("c", "--bit-order", "msb")[0]["data"], [0x02])

    def test_after_a_spreadsheet_or_windows(self):
        ways = {
            "BOM": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
            "UTF-16 and tabs": lambda text: resaved(text, "\t").encode("utf-16"),
            "semicolons": lambda text: resaved(text, ";", ",").encode("cp1252"),
            "quoted commas": lambda text: resaved(text, ",", ",", csv.QUOTE_ALL),
            "title": lambda text: (
                "Messung f\xfcr Platine 2,,\n\n" + text.upper() + "\n,,\n"
            ).encode("cp1252"),
        }
        for name, write in [*formats.CSV.items(), *formats.DECODED.items()]:
            for way, change in (
                ways.items() if name not in ("dsview", "no-header", "saleae-ascii") else ()
            ):
                with self.subTest(f"{name}, {way}"):
                    self.assertEqual(
                        untimed(self.decode(self.write("c", change(write(lighting()))))),
                        untimed(lighting().messages),
                    )

    def test_columns_that_were_moved_added_or_formatted(self):
        rows = [(f"{t / 1e9 - 1e-4:.9f}", *levels) for t, levels in lighting().changes]
        for head, row in [
            ("SDA,SCL,Time [s]", "{2},{1},{0}"),
            ("Time [s],Empty,SCL,SDA,Remarks", "{0},,{1},{2},checked"),
            ("Time [s],SCL,SDA,Remarks", "{0},{1},{2},"),
            (
                "#Digilent WaveForms Logic Analyzer Acquisition\nTime (s),SCL,SDA",
                "{0},{1}.0,{2}E+00",
            ),
        ]:
            with self.subTest(head):
                text = "\n".join([head, *(row.format(*cells) for cells in rows)])
                self.assertEqual(self.decode(self.write("c", text)), lighting().messages)
                self.assertEqual(
                    self.decode(self.write("c", text.replace("-0.", "\u22120."))),
                    lighting().messages,
                )

    def test_a_damaged_first_row_is_not_taken_for_a_heading(self):
        self.assertIn(
            "line 3",
            self.etsim(
                "decode",
                self.write("c", "Time [s],SCL,SDA\n(0.001),1,1\n0.001,1,0\n0.002,0,0\n"),
                status=2,
            ).stderr,
        )
        self.assertIn(
            "dta",
            self.etsim(
                "decode",
                self.write(
                    "c",
                    formats.data_table(lighting())
                    .replace('"data",', '"dta",')
                    .replace(",data,", ",dta,"),
                ),
                status=2,
            ).stderr,
        )

    def test_what_sigrok_cli_writes(self):
        self.write("c.sr", formats.zipped(formats.sigrok_1(lighting())))
        for form in ("vcd", "csv", "csv:label=channel", "csv:time=true", "srzip"):
            with self.subTest(form):
                self.call("sigrok-cli", "-i", "c.sr", "-O", form, "-o", f"out-{form}")
                self.assertEqual(self.decode(f"out-{form}"), lighting().messages)

    def test_what_is_ambiguous_names_its_flag(self):
        self.write("c.sr", formats.zipped(formats.sigrok(lighting(), rate=False)))
        self.write(
            "c.csv",
            formats.table("Sample,SCL,SDA\n", formats.changes(lighting(), lambda ns: ns // 500)),
        )
        for name in ("c.sr", "c.csv"):
            self.assertEqual(untimed(self.decode(name)), untimed(lighting().messages))
            self.assertIn("--rate", self.etsim("replay", name, status=2).stderr)
            self.assertEqual(self.decode(name, "--rate", "2MHz"), lighting().messages)
        self.write("c.csv", formats.SALEAE_HEAD + "0.1,0,2,4,Write,ACK\n")
        self.assertIn("--radix", self.etsim("decode", "c.csv", status=2).stderr)
        self.assertEqual(
            self.decode("c.csv", "--radix", "ascii", "--address-bits", "7")[0]["data"], [0x34]
        )
        self.write(
            "c.csv",
            formats.table(
                "Time [s],SCL,SDA\n", formats.changes(lighting(), lambda ns: f"{1 + ns / 1e9:.2E}")
            ),
        )
        self.assertIn("too few digits", self.etsim("decode", "c.csv", status=2).stderr)

    def test_damage_is_placed_and_what_came_before_is_printed(self):
        table = formats.CSV["logic2"](lighting())
        archive = formats.sigrok(lighting())
        del archive["logic-1-9"]
        for content, place in [
            (formats.vcd(lighting()) + "\n#5 0#\n", r"line \d+: the time goes back"),
            (table[:-3], r"line \d+: .*cut short"),
            (table + "1.0,1,banana\n", r"line \d+: .*banana"),
            (formats.zipped(archive), r"logic-1-8, offset \d+"),
        ]:
            done = self.etsim("decode", "--json", self.write("c", content), status=2)
            self.assertRegex(done.stderr, place)
            self.assertEqual(json.loads(done.stdout.splitlines()[1]), lighting().messages[1])
        for content in (formats.zipped(archive)[:-40], b"", b"\0\1\2\3", "hello\nworld\n"):
            self.assertIn(
                "etsim: c: ", self.etsim("replay", self.write("c", content), status=2).stderr
            )


class Signals(Case):
    def test_lines_are_found_whatever_they_are_called(self):
        def both(*names):
            traffic = (
                Traffic(["DIN", "SDA", "STB", "idle", "STB2", "SCL", "CLK"])
                .i2c(0x23, [0, 0, 0x3F, 0x52])
                .i2c(0x50, [1, 2])
            )
            for strobe in ("STB", "STB2"):
                traffic.frame([0xC0, 6 if strobe == "STB" else 0x40] + [0] * 6, strobe).frame(
                    [0x8F], strobe
                )
            return formats.vcd(traffic.renamed(*names))

        for names in ("D0 D1 D2 D3 D4 D5 D6", "SDA SCL x CLK y z DIN"):
            done = self.etsim("replay", self.write("c", both(*names.split())), "--report", "-")
            report = json.loads(done.stdout)
            self.assertEqual(
                ([lit(report, chip) for chip in range(3)], codes(report)), ([[0], [1, 2], [6]], [])
            )
            self.assertIn(f'SCL is "{names.split()[5]}"', done.stderr)

    def test_bouncing_and_skewed_edges(self):
        clean = lighting()
        for name in ("bounce", "skew", "together"):
            traffic = Traffic(["SCL", "SDA"])
            for (t, levels), (before_t, before) in zip(clean.changes[1:], clean.changes):
                if name == "bounce":
                    traffic.changes += [(t - 4, levels), (t - 2, before), (t, levels)]
                elif (
                    before[0] == levels[0] == 0
                ):  # data moves with the clock's fall, or just before it
                    traffic.changes[-1:] = [(before_t - 4, (1, levels[1]))] * (name == "skew") + [
                        (before_t, levels)
                    ]
                else:
                    traffic.changes.append((t, levels))
            traffic.t_ns = clean.t_ns
            with self.subTest(name):
                self.assertEqual(
                    self.decode(self.write("c", formats.vcd(traffic.renamed("a", "b")))),
                    clean.messages,
                )

    def test_messages_cut_at_either_end(self):
        traffic = lighting()
        traffic.changes = traffic.changes[1:]
        self.assertEqual(
            [m.get("partial") for m in self.decode(self.write("c", formats.vcd(traffic)))],
            [True] + [None] * 4,
        )
        traffic = (
            Traffic(["SCL", "SDA"])
            .set(5000, SDA=0)
            .set(5000, SCL=0)
            .set(5000, SCL=1)
            .set(5000, SCL=0)
            .i2c(0x32, [0, 1])
        )
        self.assertEqual(self.decode(self.write("c", formats.vcd(traffic))), traffic.messages)
        for level in (0, 1):
            traffic = Traffic(["STB", "CLK", "DIN"]).frame([0x40, 0x8F])
            traffic.changes = [(t, (level, *levels[1:])) for t, levels in traffic.changes]
            self.assertEqual(
                [m["partial"] for m in self.decode(self.write("c", formats.vcd(traffic)))],
                [True] * (1 - level),
            )
            self.assertEqual(
                codes(self.report("replay", "c", "--chip", "et1616", status=level)),
                ["clock-without-strobe"],
            )

    def test_odd_but_readable_vcd(self):
        text = (
            "\ufeff$date 12 f\u00e9v $end $timescale 1 ps $end $var wire 1! DIO0 $end "
            "$var wire 1 n1 b $end $enddefinitions $end #0 1 ! b1 n1 #1.5 0! #2000000000000 1!"
        )
        self.assertEqual(
            self.report(
                "replay",
                self.write("c", text),
                "--scl",
                "DIO0",
                "--sda",
                "b",
                "--chip",
                "et6142",
                status=1,
            )["time_ns"],
            2 * 10**9,
        )

    def test_timing_is_broken_only_when_the_resolution_proves_it(self):
        for hz, low_share, found in ((400_000, 0.52, []), (1_000_000, 0.5, ["bus-timing"])):
            for rate in (2_000_000, 3_000_000, 24_000_000):
                traffic = lighting(hz=hz, low_share=low_share).i2c(0x50, [1], hz=1_000_000)
                rows = [
                    (f"{i / rate:.9f}", *levels) for i, levels in enumerate(traffic.samples(rate))
                ]
                for content in (
                    formats.zipped(formats.sigrok(traffic, rate)),
                    formats.table("Time [s],SCL,SDA\n", rows),
                ):
                    with self.subTest(hz=hz, rate=rate, kind=type(content)):
                        self.assertEqual(
                            codes(
                                self.report("replay", self.write("c", content), status=len(found))
                            ),
                            found,
                        )


class Replays(Case):
    def replay(self, traffic, *arguments, **options):
        return self.report(
            "replay", self.write("c.vcd", formats.vcd(traffic)), *arguments, **options
        )

    def test_the_real_chip_is_compared_with_the_model(self):
        report = self.replay(lighting().i2c(0x32, [0x10], stop=False).i2c(0x32, [0xFE], read=True))
        self.assertIn(
            "register 10 read FE, but the model has FF",
            next(f["message"] for f in report["findings"] if f["code"] == "capture-mismatch"),
        )
        report = self.replay(Traffic(["SCL", "SDA"]).i2c(0x27, [0, 0, 1, 0x52], ack=False))
        self.assertEqual((lit(report), codes(report)), ([0], ["capture-mismatch"]))

    def test_chips_and_mistakes_are_told_from_the_traffic(self):
        self.assertEqual(
            self.replay(lighting().i2c(0x32, [1, 0x28]).i2c(0x32, [0x87, 1]))["chips"][0]["type"],
            "et6143",
        )
        self.assertEqual(
            codes(self.replay(Traffic(["SCL", "SDA"]).i2c(0x64, [], ack=False), status=1)),
            ["wrong-address"],
        )
        backwards = (
            Traffic(["STB", "CLK", "DIN"])
            .frame([0x40], msb_first=True)
            .frame([0xC0, 6], msb_first=True)
            .frame([0x8F], msb_first=True)
        )
        self.assertIn("bit-order", codes(self.replay(backwards, status=1)))
        self.assertIn(
            "0x50",
            self.etsim(
                "replay",
                self.write("c", formats.vcd(Traffic(["SCL", "SDA"]).i2c(0x50, [1]))),
                status=2,
            ).stderr,
        )

    def test_a_capture_that_begins_after_start_up(self):
        traffic = Traffic(["SCL", "SDA"])
        for value in range(1, 5):
            traffic.i2c(0x32, [0x10, value])
        for arguments in ([], ["--warm"]):
            report = self.replay(traffic, *arguments)
            self.assertEqual((lit(report), codes(report)), ([0], []))
        self.assertIn("--warm", self.etsim("replay", "c.vcd").stderr)
        self.assertIn("write-in-shutdown", codes(self.replay(traffic, "--cold", status=1)))

    def test_messages_in_words(self):
        traffic = lighting().i2c(0x63, [0x80, 0x70, 0x20, 0x9F])
        said = self.etsim("decode", self.write("c", formats.vcd(traffic))).stdout
        for words in ("display on, 30 mA", "LED 7 frame 0: 0 to 124 by 1, 32 ms each", "chip ID 6"):
            self.assertIn(words, said)

    def test_a_saved_scenario_passes_and_notices_a_change(self):
        replayed = self.replay(
            lighting().set(10**8).i2c(0x32, [1, 0]), "--save-scenario", "s.json", status=1
        )
        self.assertEqual(
            self.report("run", "s.json", "--strict")["chips"][0]["leds_ma"],
            replayed["chips"][0]["leds_ma"],
        )
        self.etsim(
            "run", self.write("s.json", self.read("s.json").replace("10 FF", "10 FE")), status=1
        )

    def test_a_scenario_replays_a_capture(self):
        self.write("in/c.vcd", formats.vcd(lighting()))
        self.etsim(
            "run",
            self.scenario(
                [
                    {"wait": "1s"},
                    {"replay": "c.vcd"},
                    {"write": "11 01"},
                    {"expect": {"lit": [1, 2, 3], "no_findings": True}},
                ],
                file="in/s.json",
            ),
        )

    def test_standard_input_is_decoded_as_it_arrives(self):
        for text in (
            formats.vcd(lighting()),
            formats.CSV["logic2"](lighting().renamed("D0", "D1")),
        ):
            process = self.start(
                "decode",
                "-",
                "--json",
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
            )
            process.stdin.write(text[: len(text) // 2])
            process.stdin.flush()
            first = process.stdout.readline()
            process.stdin.write(text[len(text) // 2 :])
            process.stdin.close()
            self.assertEqual(
                [json.loads(line) for line in [first, *process.stdout]], lighting().messages
            )
            self.assertEqual(lit(self.report("replay", "-", input=text)), [0, 2])
