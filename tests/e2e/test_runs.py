"""These tests cover the run object: its tape, its inputs, and that it needs no operating system."""
import shutil
import unittest

from support import BUILD, EXAMPLES, LIGHT, ROOT, SANITIZED, Case

SEEDS = (1, 2, 3)
COUNTER = {"arm": "counter.elf", "mcu": "stm32f103c8", "wire": "stb=PA4,clk=PA5,din=PA7"}
POWER = "power:1=toggle"


class Tape(Case):
    """Playing the tape gives the board and the findings of the run, whatever its source."""

    def play_back(self, *arguments):
        """Returns the codes of the findings, over all seeds."""
        runs = [self.call(BUILD / "play-back", seed, *arguments) for seed in SEEDS]
        return {code for run in runs for code in run.stdout.split()}

    def test_scenarios(self):
        demos = sorted((ROOT / "scenarios/demos").glob("*.json"))
        self.assertGreater(len(demos), 3)
        for demo in demos:
            self.call(BUILD / "play-back", 1, demo)
        steps = [{"repeat": 20, "steps": LIGHT[1:] + LIGHT + [{"wait": "30ms"}]}]
        self.assertIn("write-in-shutdown", self.play_back(self.scenario(steps), POWER))

    def test_a_capture(self):
        self.etsim("run", self.scenario(LIGHT[1:] + LIGHT), "--vcd", "made.vcd", status=1)
        steps = [{"wait": "100ms"}, {"replay": "made.vcd"}, {"wait": "100ms"}]
        self.assertIn("write-in-shutdown", self.play_back(self.scenario(steps)))

    def test_cortex_m_firmware(self):
        firmware = {**COUNTER, "arm": str(EXAMPLES / "hasty.elf")}
        scenario = self.scenario([{"wait": "1s"}], "et1616", firmware=firmware)
        self.assertIn("bus-timing", self.play_back(scenario, "PA0=0", "PA0=z", POWER))

    def test_avr_firmware(self):
        firmware = {"avr": str(EXAMPLES / "clock.elf"), "wire": "stb=10,clk=9,din=8"}
        scenario = self.scenario([{"wait": "1500ms"}], "et1616", firmware=firmware)
        self.play_back(scenario, "2=0", "2=1", POWER)

    def test_a_linux_program(self):
        firmware = {"program": [str(EXAMPLES / "scroll")]}
        self.play_back(self.scenario([{"wait": "1s"}], "et6143", firmware=firmware))

    def test_the_library(self):
        self.assertLessEqual({"bus-timing", "incomplete-byte"}, self.play_back())


@unittest.skipIf(SANITIZED, "the sanitizers make system calls of their own")
class Sealed(Case):
    """The kernel ends the program at any system call that does not manage memory."""

    def type(self, keys, *files):
        lines = self.call(BUILD / "sealed-run", keys, *files).stdout.splitlines()
        return [line.split("|") for line in lines]

    def counter(self):
        shutil.copy(EXAMPLES / "counter.elf", self.folder)
        self.call("arm-none-eabi-strip", "--strip-debug", "counter.elf")
        return self.scenario([{"wait": "100s"}], "et1616", firmware=COUNTER), "counter.elf"

    def test_an_input_from_the_window_reaches_firmware(self):
        frames = self.type("...\rPA0=0\r.\rPQ=1\r", *self.counter())
        self.assertEqual((frames[2][1], frames[10][1]), ("0000", "0001"))
        self.assertRegex(frames[10][3], "^Set PA0=0 at 9.. ms")
        self.assertIn("PQ=1: name a pin", frames[-1][3])

    def test_pausing_the_window_pauses_firmware(self):
        frames = self.type("... .... .", *self.counter())
        times = [int(frame[0]) for frame in frames]
        self.assertIn("paused", frames[3][2])
        self.assertEqual(times[3], times[7])
        self.assertLess(times[7], 350)
        self.assertGreater(times[9], times[7] + 150)

    def test_the_power_key_switches_the_chip_off(self):
        frames = self.type("...w", *self.counter())
        self.assertEqual([frames[2][1], frames[3][1].strip()], ["0000", ""])

    def test_a_capture_and_every_panel(self):
        steps = [{"wait": "200ms"}, {"write": "40"}, {"write": "C0 06 00 5B"}, {"write": "8F"}]
        chips = [{"type": "et1616", "ram": "zero"}]
        self.etsim("run", self.scenario(steps, chips), "--vcd", "made.vcd")
        scenario = self.scenario([{"replay": "made.vcd"}, {"wait": "10s"}], chips)
        frames = self.type("....s23?", scenario, "made.vcd")
        self.assertEqual(frames[-1][1], "12  ")
