"""These tests cover finding the bus lines among other signals, and reading typical user files."""
import gzip
import shlex

import busy_boards
import formats
from signals import Traffic
from support import ETSIM, LIGHT, Case, codes

WRITES = [(0x32, "w", [0, 1]), (0x32, "w", [0x10, 0xFF])]


def digits(names=("STB", "CLK", "DIN"), strobe="STB"):
    return (
        Traffic(names).frame([0x40], strobe).frame([0xC0, 6, 0, 0x5B], strobe).frame([0x8F], strobe)
    )


def lighting(names=("SCL", "SDA")):
    return Traffic(names).i2c(0x32, [0, 1]).i2c(0x32, [0x10, 0xFF])


class Lines(Case):
    def test_a_sample_of_busy_boards(self):
        results = list(busy_boards.measure(ETSIM, range(100)).values())
        self.assertEqual(results.count("wrong"), 0)
        self.assertLessEqual(results.count("refused"), 2)

    def test_doubt_gives_flags_that_work(self):
        traffic = Traffic(["STB", "CLK", "DIN", "X"])
        for byte in (0x12, 0x35, 0x57, 0x69, 0x2B):
            traffic.frame([byte, 0x55])
        traffic.changes = [(t, (*levels[:3], 1 - levels[2])) for t, levels in traffic.changes]
        said = self.etsim(
            "decode", self.write("c", formats.vcd(traffic.renamed("A", "B", "C", "D"))), status=2
        ).stderr
        firsts = {
            self.decode("c", *shlex.split(line))[0]["data"][0]
            for line in said.splitlines()
            if line.startswith("  --")
        }
        self.assertEqual(firsts, {0x12, 0xED})

    def test_its_own_vcd_has_one_chip(self):
        for chip, steps in (
            ("et6142", LIGHT),
            (
                "et1616",
                [
                    {"wait": "200ms"},
                    {"write": "40"},
                    {"write": "C0 06 00 5B 00 4F 00 66"},
                    {"write": "8F"},
                ],
            ),
        ):
            self.etsim(
                "run",
                self.scenario(steps + [{"repeat": 9, "steps": [{"wait": "3ms"}, steps[-2]]}], chip),
                "--vcd",
                "s.vcd",
            )
            self.assertEqual(
                [found["type"] for found in self.report("replay", "s.vcd")["chips"]], [chip]
            )

    def test_a_strobe_that_first_moves_late(self):
        traffic = digits(["STB", "CLK", "DIN", "LATE"])
        for value in range(400):
            traffic.frame([0xC0, value % 128])
        traffic.frame([0x40], "LATE").frame([0xC0, 6], "LATE").frame([0x8F], "LATE")
        self.assertEqual(
            len(self.decode(self.write("c", formats.vcd(traffic.renamed(*"ABCD"))))), 406
        )

    def test_the_bus_with_the_chip_is_taken(self):
        other = Traffic(["SCL", "SDA"])
        for value in range(40):
            other.i2c(0x68, [value, 3])
        traffic = lighting(["SCL", "SDA", "C", "D"])
        traffic.changes += [(traffic.t_ns + t, (1, 1, *levels)) for t, levels in other.changes[1:]]
        traffic.t_ns += other.t_ns
        self.assertEqual(
            self.decode(self.write("c", formats.vcd(traffic.renamed(*"ABCD")))), traffic.messages
        )

    def test_a_stuck_strobe_is_named_and_fails(self):
        traffic = digits()
        traffic.changes = [(t, (1, *levels[1:])) for t, levels in traffic.changes]
        self.write("c", formats.vcd(traffic.renamed(*"ABC")))
        for flags in ([], ["--stb", "A", "--clk", "B", "--din", "C"]):
            self.assertEqual(
                codes(self.report("replay", "c", *flags, status=1)), ["clock-without-strobe"]
            )
        self.etsim("run", self.scenario([{"replay": "c"}], "et1616"), status=1)

    def test_a_fast_clock_is_not_excused_by_a_guessed_rate(self):
        traffic = digits()
        traffic.changes = [(t // 20, levels) for t, levels in traffic.changes]
        self.assertIn(
            "bus-timing",
            codes(self.report("replay", self.write("c", formats.vcd(traffic)), status=1)),
        )


class Files(Case):
    def messages(self, content, *flags):
        return [
            (message.get("addr"), message.get("rw"), message["data"])
            for message in self.decode(self.write("c", content), *flags)
        ]

    def refusal(self, content, name="c"):
        return self.etsim("decode", self.write(name, content), status=2).stderr

    def test_gzip(self):
        for plain in (formats.vcd(lighting()), formats.zipped(formats.sigrok(lighting()))):
            plain = plain if isinstance(plain, bytes) else plain.encode()
            self.assertEqual(
                self.messages(gzip.compress(plain[:99]) + gzip.compress(plain[99:])), WRITES
            )
            self.assertIn("cut short", self.refusal(gzip.compress(plain)[:-9]))

    def test_levels_with_notes_and_weak_values(self):
        rows = [
            f"{t / 1e9:.9f},{'0z'[scl]},{'0Z'[sda]}{['', ',,5', ',see here'][index % 3]}"
            for index, (t, (scl, sda)) in enumerate(lighting().changes)
        ]
        self.assertEqual(
            self.messages("\n".join(["Time,SCL,SDA,,my notes", "-1,x,x", *rows, ",,,,the end"])),
            WRITES,
        )
        rows[20] = "#N/A,1,1"
        self.assertIn("line 22", self.refusal("\n".join(["Time,SCL,SDA", *rows])))

    def test_decoded_tables(self):
        rows = (
            "2.5,0,0x32,0x00,Write,ACK,x\n2.6,0,0x32,0x01,Write,ACK\n2.7,1,0x32,0x10,Write,ACK,7\n"
            "2.8,1,0x32,0xFF,Write,ACK\n"
        )
        self.assertEqual(self.messages(rows), WRITES)
        self.assertIn("2.5 s", self.etsim("decode", "c").stderr)
        self.assertIn(
            "Data is empty",
            self.refusal(
                "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n2.5,0,0x32,,Write,ACK\n"
            ),
        )
        cells = ["\\0", "\\xC0", " ", "4", '""', "\\n", ","]
        table = 'name,type,start_time,duration,"mosi"\n"SPI","enable",0,0,\n' + "".join(
            f'"SPI","result",{i + 1},0,"{cell}"\n' for i, cell in enumerate(cells)
        )
        self.assertEqual(self.messages(table)[0][2], [0, 0xC0, 0x20, 0x34, 0x22, 10, 0x2C])

    def test_sigrok_annotations(self):
        self.write("c.vcd", formats.vcd(lighting().i2c(0x32, [7, 8], read=True)))
        for flags in ([], ["--protocol-decoder-samplenum"]):
            theirs = self.call(
                "sigrok-cli",
                "-i",
                "c.vcd",
                "-I",
                "vcd",
                "-P",
                "i2c:scl=SCL:sda=SDA",
                "-A",
                "i2c",
                *flags,
            ).stdout
            self.assertEqual(self.messages(theirs), WRITES + [(0x32, "r", [7, 8])])
        self.assertEqual(
            self.messages(
                "10-90 SPI: MOSI data: C0\n5-190 SPI: MOSI transfers: C0 06\n"
                "100-180 SPI: MOSI data: 06\n"
            ),
            [(None, None, [0xC0, 6])],
        )

    def test_dsview_with_its_default_of_eight_address_bits(self):
        words = [
            "Start",
            "Address write: 64",
            "Write",
            "ACK",
            "Data write: 00",
            "ACK",
            "Data write: 01",
            "ACK",
            "Stop",
        ]
        table = "Id,Time[ns],1:I²C: Bits,1:I²C: Address/Data\n" + "".join(
            f"{i + 1},{i * 9e4:.2f},0,{word}\n" for i, word in enumerate(words)
        )
        self.assertEqual(self.messages(table), WRITES[:1])

    def test_kernel_trace(self):
        events = [
            "write: i2c-0 #0 a=050 f=0000 l=1 [00]",
            "write: i2c-2 #0 a=032 f=0000 l=1 [02]",
            "read: i2c-2 #1 a=032 f=0001 l=1",
            "result: i2c-0 n=1 ret=1",
            "reply: i2c-2 #1 a=032 f=0001 l=1 [64]",
            "result: i2c-2 n=2 ret=2",
            "write: i2c-2 #0 a=033 f=0000 l=2 [00-01]",
            "result: i2c-2 n=1 ret=-6",
        ]
        trace = "# tracer: nop\n" + "".join(
            f"  kworker/0:1-9 [000] ..... 5.{i}00000: i2c_{event}\n"
            for i, event in enumerate(events)
        )
        self.assertEqual(
            self.messages(trace), [(0x32, "w", [2]), (0x32, "r", [0x64]), (0x33, "w", [])]
        )
        self.assertIn(
            "first 64",
            self.refusal(
                f"a-1 [0] 1.0: i2c_write: i2c-1 #0 a=032 f=0000 l=73 [{'-'.join(['00'] * 64)}]\n"
            ),
        )

    def test_formats_that_are_not_read_name_their_export(self):
        for suffix in ("logicdata", "kvdat", "tdc", "lac", "fst"):
            self.assertRegex(
                self.refusal(bytes(range(256)), f"c.{suffix}"), rf"\.{suffix}\).*(CSV|VCD)"
            )
