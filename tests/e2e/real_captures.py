"""Usage: real_captures.py FOLDER

These tests read third-party captures with no flags. The captures are not part of the project.
"""
import json
import pathlib
import re
import sys
import unittest

from support import Case

FOLDER = pathlib.Path(sys.argv.pop()).resolve()
FORMATS = FOLDER / "formats"


class RealCaptures(Case):
    def test_each_decodes_as_sigrok_cli_decoded_it(self):
        for line in (FOLDER / "index.tsv").read_text().splitlines():
            path = FOLDER / line.split("\t")[0]
            with self.subTest(path.name):
                expected = list(
                    map(json.loads, pathlib.Path(f"{path}.jsonl").read_text().splitlines())
                )
                actual = [message for message in self.decode(path) if not message.get("partial")]
                self.assertEqual(
                    [{key: message.get(key) for key in expected[0]} for message in actual], expected
                )

    def test_three_wire_traffic_in_other_formats(self):
        for name, reading in [
            ("sigrok-sr/adxl345_axis.sr", []),
            ("vcd-other/chronovu_la8_spiflash_read16.vcd", ["-I", "vcd"]),
        ]:
            with self.subTest(name):
                # Nothing in the first tells MOSI from MISO.
                said = self.etsim("decode", FORMATS / name, status=0 if reading else 2).stderr
                clk, din, stb = re.search(
                    r'(?i)CLK[ is]* "(\w+)"\W+DIN[ is]* "(\w+)"\W+STB[ is]* "(\w+)"', said
                ).groups()
                theirs = self.call(
                    "sigrok-cli",
                    "-i",
                    FORMATS / name,
                    *reading,
                    "-A",
                    "spi=mosi-data",
                    "-P",
                    f"spi:clk={clk}:mosi={din}:cs={stb}:bitorder=lsb-first",
                )
                ours = [
                    byte
                    for message in self.decode(FORMATS / name, "--din", din)
                    for byte in message["data"]
                ]
                self.assertEqual(
                    ours, [int(line.split()[1], 16) for line in theirs.stdout.splitlines()]
                )

    def test_volts_from_a_clock_chip(self):
        self.assertEqual(
            [
                (message["addr"], message["rw"], len(message["data"]))
                for message in self.decode(FORMATS / "sigrok-sr/RTC.sr")
            ],
            [(0x68, "w", 1), (0x68, "r", 7)],
        )

    def test_one_saleae_capture_in_its_four_forms(self):
        rows = [
            row.split(",")
            for row in (FORMATS / "saleae-logic2-csv/logic2-automation__digital.csv")
            .read_text()
            .splitlines()[1:]
        ]
        expected = [
            round((float(row[0]) - float(rows[0][0])) * 1e9)
            for before, row in zip(rows, rows[1:])
            if row[1] != before[1]
        ]
        for name in [
            "saleae-logic2-csv/logic2-automation__digital.csv",
            "saleae-logic2-csv/logic2-automation__iso_digital.csv",
            "saleae-logic2-bin/cap1",
            "saleae-sal/logic2-automation__cap1.sal",
        ]:
            with self.subTest(name):
                trace = self.etsim(
                    "replay",
                    FORMATS / name,
                    "--chip",
                    "et6037",
                    "--scl",
                    "Channel 0",
                    "--sda",
                    "Channel 1",
                    "--vcd",
                    "-",
                    status=1,
                ).stdout
                scl = re.escape(re.search(r"(\S+) SCL ", trace).group(1))
                actual = [
                    int(time)
                    for time in re.findall(rf"#([1-9]\d*)\s+(?:[01]\S+\s+)*?[01]{scl}\s", trace)
                ]
                self.assertEqual(len(actual), len(expected))
                self.assertLessEqual(max(abs(a - b) for a, b in zip(actual, expected)), 1)

    def test_files_without_a_bus_are_read_to_their_end(self):
        for name, channel in [
            ("scope-rigol/RigolWFM__DS1102E-B.csv", "CH1"),
            ("scope-rigol/RigolWFM__DS4024-A.csv", "CH2"),
            ("vcd-verilator/wellen__vlt_dump.vcd", "clk"),
        ]:
            self.assertRegex(
                self.etsim("decode", FORMATS / name, status=2).stderr,
                f'no I2C or 3-wire traffic.*"{channel}"',
            )


unittest.main()
