"""These tests cover the window, and pictures that are rendered without a window."""
import json
import os
import pty
import random
import shutil
import subprocess
import time
import xml.etree.ElementTree as xml

import arm
import formats
from PIL import Image
from screen import Screen
from signals import Traffic
from support import BUILD, ETSIM, EXAMPLES, LIGHT, Case, lit, wait_for

ERROR, ACCENT, GOOD, WARNING = (
    (0xFF, 0x64, 0x64),
    (0x4D, 0xB8, 0xFF),
    (0x5F, 0xD6, 0x8B),
    (0xFF, 0xC0, 0x4D),
)
# In a window of 1180 x 720 that shows one ET6142.
LED_1, TIMELINE, DRAWER, STAGE = (
    (65, 203),
    (0, 664, 1180, 700),
    (0, 460, 780, 660),
    (0, 38, 780, 450),
)
LAST_DIGIT = (600, 200, 780, 500)  # of an ET1616
STEPS = (
    [{"wait": "1s"}]
    + LIGHT
    + [{"wait": "1s"}, {"expect": {"lit": []}}, {"wait": "1s"}, {"write": "10 00"}, {"wait": "1s"}]
)


class Window(Case):
    def setUp(self):
        super().setUp()
        self.screen = Screen().__enter__()
        self.addCleanup(self.screen.__exit__)

    def view(self, *arguments, **options):
        self.screen.open(
            "view", self.scenario(STEPS, name="first"), *arguments, cwd=self.folder, **options
        )

    def await_led(self, is_lit):
        wait_for(
            lambda: (self.screen.picture().getpixel(LED_1)[0] > 100) == is_lit,
            f"LED 1 to be lit: {is_lit}",
        )

    def test_time_is_a_control(self):
        screen = self.screen
        self.view("--paused")
        for keys, moment in [
            ("c", "1 us"),
            ("r", "260 us"),
            ("f", "1.814 ms"),
            ("shift+f shift+r shift+c", "0 ns"),
            ("m", "1.00029 s"),
            ("n", "2.0008856 s"),
        ]:
            screen.keys(*keys.split())
            screen.title(f"paused at {moment}")
        self.await_led(True)
        self.assertTrue(screen.has(ERROR, TIMELINE), "the failure is on the timeline")
        screen.point(1150, 684, "mousedown", 1)
        self.await_led(False)
        screen.point(590, 684, "mouseup", 1)
        self.await_led(True)
        screen.keys("Home", *["Down"] * 10, "space")
        screen.title("playing at 0.0001x")
        screen.keys(*["Up"] * 20)
        screen.title("paused at 4.00")
        self.assertEqual(screen.quit(), 1)

    def test_asking_why(self):
        screen = self.screen
        self.view("--paused", "--from", "1.5s")
        self.await_led(True)
        before = screen.picture().crop(STAGE)
        screen.point(*LED_1)
        wait_for(lambda: screen.picture().crop(STAGE) != before, "the LED's story")
        screen.point(*LED_1, "click", 1)
        wait_for(lambda: screen.has(ACCENT, DRAWER), "the plot")
        screen.point(2, 2)
        screen.keys("s")
        wait_for(
            lambda: screen.has(GOOD, DRAWER) and screen.has(WARNING, (0, 300, 780, 660)),
            "the scope, with its line feed",
        )
        screen.keys("Escape", "question")
        wait_for(lambda: screen.has(ACCENT, STAGE), "the keys")
        screen.keys("Escape", "p")
        wait_for((self.folder / "etsim-1.png").exists, "the screenshot")
        screen.tool("windowsize", screen.id, 700, 500)
        wait_for(lambda: screen.has(ERROR, (0, 444, 700, 480)), "the timeline to follow the size")

    def test_reloading_and_dropping(self):
        screen = self.screen
        self.view("--paused", "--from", "1.5s")
        self.await_led(True)
        screen.keys("F5")
        wait_for(lambda: screen.has(ACCENT, (0, 600, 780, 664)), "the remark")
        self.write("s.json", '{"version": 1, "stepz": []}')
        wait_for(lambda: screen.has(ERROR, STAGE), "the error")
        self.await_led(True)
        self.scenario(STEPS[:1] * 2, name="second")
        screen.title("second .paused at 1.5 s")
        self.await_led(False)
        screen.drop(
            self.folder
            / self.write("dropped.vcd", formats.vcd(Traffic(["SCL", "SDA"]).i2c(0x23, [0, 0])))
        )
        screen.title("dropped.vcd")

    def test_with_no_file_it_offers_the_demos(self):
        for program, *arguments in ([ETSIM, "view"], [BUILD / "etsim-view"]):
            self.screen.open(*arguments, program=program)
            self.screen.title("open a file")
            self.screen.keys("1")
            self.screen.title("A clock")
            self.screen.keys("o")
            self.screen.title("open a file")
            self.screen.point(590, 375, "click", 1)
            self.screen.title("A colour wheel")
            self.assertEqual(self.screen.quit(), 0)

    def test_dropped_firmware_runs_once_its_part_is_named(self):
        screen = self.screen
        self.call("arm-none-eabi-objcopy", "-O", "binary", EXAMPLES / "counter.elf", "counter.bin")
        self.call("avr-objcopy", "-O", "ihex", EXAMPLES / "clock.elf", "clock.hex")
        screen.open("view")
        screen.drop(self.folder / "counter.bin")
        screen.title("which part")
        screen.keys(*"q99", "Return")
        wait_for(lambda: screen.has(ERROR), "the error")
        screen.keys(*["BackSpace"] * 3, *"stm32f103cb", "Return")
        screen.title("counter.bin .playing")
        wait_for(screen.has_light, "light")
        screen.drop(self.folder / "clock.hex")
        screen.title("clock.hex .playing")
        wait_for(screen.has_light, "light")
        self.assertEqual(screen.quit(), 0)

    def test_rebuilt_firmware_runs_again(self):
        screen = self.screen
        flags = ["--mcu", "stm32f103c8", "--chip", "et1616", "--wire", "stb=PA4,clk=PA5,din=PA7"]
        firmware = shutil.copy(EXAMPLES / "counter.elf", self.folder / "a.elf")
        screen.open("arm", firmware, "--view", *flags)
        wait_for(screen.has_light, "light")
        self.write("a.elf", (EXAMPLES / "counter.elf").read_bytes()[:200])
        wait_for(lambda: screen.has(ERROR, STAGE), "the error")
        shutil.copy(arm.build(self.folder, "mistakes"), firmware)
        wait_for(lambda: not screen.has(ERROR, STAGE) and not screen.has_light(), "darkness")
        shutil.copy(EXAMPLES / "counter.elf", firmware)
        wait_for(screen.has_light, "light again")
        screen.title("a.elf .playing")
        self.assertEqual(screen.quit(), 0)
        wait_for(
            lambda: subprocess.run(
                ["pgrep", "-f", firmware], capture_output=True, check=False
            ).returncode
            == 1,
            "every run to end",
        )

    def test_past_its_size_the_recording_drops_its_oldest_part(self):
        dice = random.Random(1)
        noise = [
            step
            for i in range(8000)
            for step in ({"pins": {"din": i % 2}}, {"wait": f"{dice.randrange(10**5)}ns"})
        ]
        self.scenario(LIGHT + [{"repeat": 300, "steps": noise}, {"write": "11 80"}, {"wait": "1s"}])
        self.screen.open(
            "view", "s.json", "--paused", cwd=self.folder, env={"ETSIM_RECORDING_MB": "4"}
        )
        wait_for(lambda: self.screen.has(WARNING, (0, 664, 12, 700)), "the mark on the timeline")
        self.screen.keys("Home")
        self.screen.title(r"paused at [1-9][\d.]+ s")
        self.await_led(True)

    def test_a_dense_screen_gets_more_pixels(self):
        self.view(env={"GDK_SCALE": "2"})
        self.assertEqual(self.screen.picture().size, (2360, 1440))

    def test_a_live_capture_is_mirrored(self):
        traffic = (
            Traffic(["SCL", "SDA"])
            .i2c(0x32, [0, 1, 0x18, 4, 0x1F])
            .i2c(0x32, [0x10, 0xFF])
            .set(10**7)
            .i2c(0x50, [])
        )
        first = formats.vcd(traffic).rpartition("#")[0]
        rest = (
            formats.vcd(traffic.set(1000).i2c(0x32, [0x10, 0]).set(10**7).i2c(0x50, []))[
                len(first) :
            ]
            + "\n"
        )
        read, write = os.pipe()
        with open(write, "wb", 0) as pipe:
            pipe.write(first.encode())
            self.screen.open("replay", "-", "--view", stdin=read)
            os.close(read)
            self.await_led(True)
            pipe.write(rest.encode())
            self.await_led(False)
            self.screen.keys("q")
            self.assertEqual(self.screen.process.wait(60), 0)

    def test_live_rows_without_a_change_let_time_pass(self):
        traffic = Traffic(["SCL", "SDA"]).i2c(0x32, [0, 1])
        read, write = os.pipe()
        with open(write, "wb", 0) as pipe:
            pipe.write(formats.CSV["logic2"](traffic).encode())
            self.screen.open("replay", "-", "--view", stdin=read)
            os.close(read)
            pipe.write(b"7.0,1,1\n")
            self.screen.keys("space")
            wait_for(
                lambda: self.screen.keys("End")
                or "paused at 7" in self.screen.tool("getwindowname", self.screen.id),
                "the last row's time",
            )

    def test_firmware_runs_in_the_window_until_it_is_closed(self):
        for program, *arguments in (
            [ETSIM, "exec", "--chip", "et6143", "--view", "--", EXAMPLES / "scroll"],
            [EXAMPLES / "clock", "--view"],
            [
                ETSIM,
                "avr",
                EXAMPLES / "clock.elf",
                "--chip",
                "et1616",
                "--wire",
                "stb=10,clk=9,din=8",
                "--view",
            ],
        ):
            self.screen.open(*arguments, program=program)
            wait_for(self.screen.has_light, "light")
            self.assertEqual(self.screen.quit(), 0)

    def live_runs(self):
        wires = ["--chip", "et1616", "--wire", "stb=10,clk=9,din=8"]
        return (
            [ETSIM, "arm", EXAMPLES / "counter.elf", "--mcu", "stm32f103c8", "--view"],
            [ETSIM, "avr", EXAMPLES / "clock.elf", *wires, "--view"],
            [EXAMPLES / "clock", "--view"],
            [ETSIM, "exec", "--chip", "et6143", "--view", "--", EXAMPLES / "scroll"],
        )

    def test_pausing_and_inputs_reach_every_host(self):
        for program, *arguments in self.live_runs():
            with self.subTest(arguments[0]):
                at = arguments.index("--view")
                arguments[at:at] = ["--paused", "--report", "r.json"]
                self.screen.open(*arguments, program=program, cwd=self.folder)
                self.screen.title("paused at 0 ns")
                time.sleep(1)  # firmware that did not wait would get this far
                self.screen.quit()
                self.assertLess(json.loads(self.read("r.json"))["time_ns"], 200e6)

                self.screen.open(*arguments, program=program, cwd=self.folder)
                self.screen.keys("space")
                wait_for(self.screen.has_light, "light")
                self.screen.keys("w")
                wait_for(lambda: not self.screen.has_light(), "the chip to lose power")
                self.screen.quit()

    def test_a_pause_stops_a_linux_programs_clock(self):
        script = "date +%s; i2cset -y 1 0x32 0 1; timeout 3 sleep 2 && date +%s"
        arguments = ["exec", "--chip", "et6142", "--view", "--", "sh", "-c", script]
        self.screen.open(*arguments, stdout=subprocess.PIPE)
        first = int(self.screen.process.stdout.readline())
        self.screen.keys("space")
        time.sleep(3.5)  # longer than the program's timeout
        self.screen.keys("space")
        self.assertEqual(int(self.screen.process.stdout.readline()) - first, 2)
        self.assertEqual(self.screen.quit(), 0)

    def test_a_typed_input_presses_the_button(self):
        self.screen.open(*self.live_runs()[0][1:], "--report", "r.json", cwd=self.folder)
        wait_for(self.screen.has_light, "light")
        before = self.screen.picture().crop(LAST_DIGIT)
        self.screen.keys("Return")
        self.screen.tool("type", "PA0=0")
        self.screen.keys("Return")
        wait_for(lambda: self.screen.picture().crop(LAST_DIGIT) != before, "the count")
        self.assertEqual(self.screen.quit(), 0)
        last_digit = [led - 21 for led in lit(json.loads(self.read("r.json"))) if led >= 21]
        self.assertEqual(last_digit, [1, 2], "segments b and c")

    def test_when_the_window_stays_open_after_for(self):
        run = ["view", EXAMPLES / "counter.elf", "--mcu", "stm32f103c8", "--for"]
        self.etsim(*run, "300ms", env=self.screen.env)
        for options, keys in ((["--paused"], ["space"]), (["--loop"], ["l"]), ([], ["s"])):
            self.screen.open(*run, "3s", *options)
            self.screen.keys(*keys)
            self.screen.title("paused at 3")
            time.sleep(0.5)  # it would have closed by now
            self.assertIsNone(self.screen.process.poll())
            self.assertEqual(self.screen.quit(), 0)


class Pictures(Case):
    def test_view_tells_firmware_from_other_files(self):
        self.assertIn(
            "--mcu stm32f103c", self.etsim("view", EXAMPLES / "counter.elf", status=2).stderr
        )
        self.assertIn(
            "this is not firmware",
            self.etsim("view", self.scenario(LIGHT), "--mcu", "stm32f103c8", status=2).stderr,
        )
        self.assertIn(
            "does not begin like",
            self.etsim(
                "view", self.write("8051.hex", ":03000000020006F5\n:00000001FF\n"), status=2
            ).stderr,
        )

    def test_without_a_display_the_alternatives_are_named(self):
        self.assertRegex(
            self.etsim("view", self.scenario(LIGHT), status=2, env={}).stderr, "no display.*--png"
        )

    def test_brightness_rises_with_current_and_the_lowest_step_shows(self):
        self.etsim(
            "run",
            self.scenario([{"write": "00 01 18 04 01"}, {"write": "10 00 01 10 80 FF"}]),
            "--png",
            "p.png",
            "--width",
            "1320",
        )
        with Image.open(self.folder / "p.png") as picture:
            reds = [picture.getpixel((110 + 100 * led, 110))[0] for led in range(5)]
        self.assertEqual(reds, sorted(set(reds)))
        self.assertGreater(reds[1], reds[0] + 15)

    def test_a_still_picture_does_not_beat_with_the_frame_rate(self):
        self.scenario(
            LIGHT + [{"write": "10 80*72"}, {"wait": "2s"}],
            [{"type": "et6142", "osc_error_pct": 3}],
        )
        for fps in (7, 50):
            self.etsim(
                "run", "s.json", "--gif", "a.gif", "--from", "0.5s", "--to", "1.5s", "--fps", fps
            )
            with Image.open(self.folder / "a.gif") as gif:
                frames = [
                    (gif.seek(i), gif.convert("RGB").tobytes(), gif.info["duration"])[1:]
                    for i in range(gif.n_frames)
                ]
            self.assertEqual(
                (len({pixels for pixels, _ in frames}), sum(ms for _, ms in frames)), (1, 1000)
            )

    def test_plots(self):
        self.scenario(LIGHT + [{"wait": "1s"}], [{"type": "et6142", "id": "<a&b>"}])
        self.etsim(
            "run", "s.json", "--plot", "p.svg", "--led", "1,2", "--vcd", "t.vcd", "--to", "10ms"
        )
        self.assertIn(
            "<a&b> LED 2", [element.text for element in xml.fromstring(self.read("p.svg"))]
        )
        self.assertIn("$scope module _a_b_ $end", self.read("t.vcd"))
        self.etsim("run", "s.json", "--plot", "p.png", "--led", "1")
        with Image.open(self.folder / "p.png") as picture:
            self.assertIn(ACCENT, [colour for _, colour in picture.getcolors(1 << 24)])
        self.assertIn(
            "from 1 to 72",
            self.etsim("run", "s.json", "--plot", "p.svg", "--led", "0", status=2).stderr,
        )

    def test_colour_only_on_a_terminal_that_wants_it(self):
        self.assertIn("  # . . ", self.etsim("run", self.scenario(LIGHT), "--show").stdout)
        for env, coloured in (({}, True), ({"NO_COLOR": "1"}, False)):
            ours, theirs = pty.openpty()
            subprocess.run(
                [ETSIM, "run", "s.json", "--show"],
                cwd=self.folder,
                stdout=theirs,
                env=env,
                check=True,
            )
            self.assertEqual(b"\x1b[38;2;" in os.read(ours, 4096), coloured)
            os.close(ours)
            os.close(theirs)
