"""These tests cover boards with several buses, and devices that give no light."""
import json
import re

from support import ETSIM, EXAMPLES, LIGHT, ROOT, Case, codes, lit
from test_adapters import build_on_host

TWO_I2C = [{"type": "et6142", "id": "a"}, {"type": "et6142", "id": "b", "bus": 2}]
BOARD = [
    *("--chip", "et6142,id=a", "--chip", "et6142,id=b,bus=2", "--chip", "et1616,ram=zero"),
    *("--wire", "scl=2,sda=3,scl2=4,sda2=5,stb=10,clk=9,din=8", "--for", "400ms", "--report", "r"),
]
LIGHTING = "AAA " * 6


def on(chip, steps):
    return [{**step, "chip": chip} for step in steps]


class Buses(Case):
    def test_one_address_on_two_buses(self):
        steps = on("b", LIGHT + [{"read": "02", "data": "64"}])
        report = self.report("run", self.scenario(steps, TWO_I2C), "--vcd", "t.vcd")
        self.assertEqual((lit(report, 0), lit(report, 1)), ([], [0]))
        self.assertRegex(self.read("t.vcd"), r"(?s)SCL .*SCL2 ")
        messages = self.decode("t.vcd", "--scl", "SCL2", "--sda", "SDA2")
        self.assertEqual(len(messages), 5)

    def test_one_address_twice_on_a_bus_is_refused(self):
        chips = [{**chip, "bus": 2} for chip in TWO_I2C]
        self.assertIn("0x32", self.etsim("run", self.scenario([], chips), status=2).all)
        chips = [{"type": "et6142", "bus": 9}]
        self.assertIn("1 to 8", self.etsim("run", self.scenario([], chips), status=2).all)

    def test_a_held_line_blocks_only_its_own_bus(self):
        hold = [{"pins": {"scl2": 0}}]
        self.etsim(
            "run", self.scenario(hold + on("a", LIGHT + [{"expect": {"lit": [1]}}]), TWO_I2C)
        )

    def test_a_step_acts_on_the_bus_of_its_chip(self):
        steps = [{"wait": "1ms"}, {"pins": {"sda": 0}, "chip": "b"}, {"wait": "1ms"}]
        self.etsim("run", self.scenario(steps, TWO_I2C), "--vcd", "t.vcd")
        trace = self.read("t.vcd")
        lines = re.findall(r"\$var wire 1 (\S+) (SDA2?) ", trace)
        self.assertEqual([name for code, name in lines if f"0{code}" in trace.split()], ["SDA2"])
        on_two = [
            {"type": "et6142", "bus": 2, "id": pin, "addr_pin": pin} for pin in ("gnd", "vdd")
        ]
        self.etsim("run", self.scenario([{"write": "00 01", "addr": "0x33"}], on_two))

    def test_a_step_whose_bus_is_unclear_is_refused(self):
        for step, words in (
            ({"write": "00", "addr": "0x32", "ack": False}, "several buses"),
            ({"pins": {"scl": 0}}, "several buses"),
            ({"pins": {"sda3": 0}}, "no chip is on SDA3"),
            ({"replay": "s.json", "chip": "b"}, "played on bus 1"),
        ):
            self.assertIn(words, self.etsim("run", self.scenario([step], TWO_I2C), status=2).all)

    def test_the_pins_of_a_second_bus_are_not_guessed(self):
        done = self.etsim("avr", EXAMPLES / "wire.elf", "--chip", "et6142,bus=2", status=2)
        self.assertIn("name the pin of SCL2", done.stderr)

    def test_each_bus_is_a_linux_device(self):
        script = "i2cdetect -l; for w in '0 1' '16 255' '3 31'; do i2cset -y 2 0x32 $w; done"
        done = self.etsim("exec", *BOARD[:4], "--report", "r", "--", "sh", "-c", script)
        report = json.loads(self.read("r"))
        self.assertEqual((lit(report, 0), lit(report, 1)), ([], [0]))
        self.assertRegex(done.stdout, r"i2c-1\t.*\ni2c-2\t")

    def test_two_three_wire_buses(self):
        chips = [{"type": "et1616", "id": f"d{bus}", "bus": bus, "ram": "zero"} for bus in (1, 2)]
        steps = [{"wait": "200ms"}]
        for chip, digit, text in (("d1", "06", "1???"), ("d2", "5B", "2???")):
            steps += on(
                chip, [{"write": f"C0 {digit}"}, {"write": "8F"}, {"expect": {"text": text}}]
            )
        self.etsim("run", self.scenario(steps, chips), "--strict")


class OtherDevices(Case):
    def check(self, *command, answers):
        done = self.call(*command, *BOARD, "--readings")
        report = json.loads(self.read("r"))
        self.assertEqual(done.stdout, LIGHTING + answers)
        self.assertEqual((lit(report, 0), lit(report, 1)), ([0], [2]))
        self.assertFalse({"clock-without-strobe", "depends-on-reading"} & set(codes(report)))

    def test_a_stand_in_acknowledges_when_sda_is_released_late(self):
        image = EXAMPLES / "other_devices.elf"
        self.check(ETSIM, "avr", image, "--set", "i2c:0x68=ack", answers="AAA AAA ")

    def test_a_second_device_on_clk_is_on_the_tape(self):
        build_on_host(self, "arduino", ROOT / "tests/firmware/other_devices.ino")
        self.check("./a.out", answers="NNN NNN ")

    def test_a_stand_in_that_nothing_reaches_is_named(self):
        done = self.etsim("avr", EXAMPLES / "clock.elf", "--for", "1s", "--set", "i2c:0x51=ack")
        self.assertIn("nothing called i2c:0x51", done.stderr)
