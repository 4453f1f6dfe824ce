"""These tests cover Cortex-M binaries: the core, the parts, wiring detection, sources and gdb."""
import json
import re
import subprocess

import arm
from support import BUILD, EXAMPLES, ROOT, Case, lit

F103 = ["--mcu", "stm32f103c8"]
WIRES = "stb=PA4,clk=PA5,din=PA7"
DIGITS_1234 = [1, 2, 7, 8, 10, 11, 13, 14, 15, 16, 17, 20, 22, 23, 26, 27]


def line_of(path, words):
    return next(
        number for number, line in enumerate(path.read_text().splitlines(), 1) if words in line
    )


def finding(report, code):
    return next(one for one in report["findings"] if one["code"] == code)


class Core(Case):
    def compare(self, *arguments):
        return int(self.call(BUILD / "unicorn-compare", *arguments).stdout.split()[0])

    def test_random_instructions_against_unicorn(self):
        for core in arm.CORES:
            with self.subTest(core):
                self.assertGreater(self.compare(core, 1, 40), 50_000)

    def test_compiled_programs_against_unicorn(self):
        for core, level in [
            ("m0", "-O0"),
            ("m0+", "-O2"),
            ("m3", "-Os"),
            ("m4", "-O3"),
            ("m4f", "-O0"),
            ("m4f", "-O2"),
        ]:
            with self.subTest(core + level):
                self.assertGreater(
                    self.compare(core, arm.build(self.folder, "compute", level, core=core)), 50_000
                )

    def test_exceptions_bit_banding_and_cycle_counts(self):
        """The cycles are those of the Cortex-M3 manual: 1 + 1 + 1 + 2; 2 x (1 + 3); and 100
        turns of 3. With two wait states a turn takes 6, as libmaple's delay constant shows."""
        done = self.etsim(
            "arm", arm.build(self.folder, "system"), *F103, "--set", "adc:3=1234", "--report", "r"
        )
        self.assertEqual(done.stdout, "1 3 end 2 10 20 11 21 zero 32 5 8 299 596 1234 bitten\n")
        self.assertAlmostEqual(
            finding(json.loads(self.read("r")), "watchdog-reset")["t_ns"] / 1e6,
            4096 * 4 / 40,
            delta=1,
        )

    def test_skipping_ahead_changes_nothing(self):
        programs = [("loops", f"-DLOOP={n}") for n in range(4)]
        for program in programs + [("waits", f"-DSHAPE={n}") for n in range(4)]:
            command = [
                "arm",
                arm.build(self.folder, *program),
                *F103,
                "--chip",
                "et1616",
                "--wire",
                WIRES,
                "--for",
                "320ms",
                "--vcd",
                "-",
                "--report",
                "r",
            ]
            fast, tick = (
                (self.etsim(*command, "--engine", engine).stdout, self.read("r"))
                for engine in ("fast", "tick")
            )
            self.assertTrue(fast == tick and fast[0].count("#") > 150, program)


class Parts(Case):
    def test_every_way_onto_both_buses_with_no_wiring(self):
        for family, core, mcu, khz in [
            ("F0", "m0", "stm32f030f4", (85, 115)),
            ("F1", "m3", "STM32F103C8T6", (99, 101)),
            ("F1", "m3", "gd32f103c8", (99, 101)),
            ("F4", "m4f", "stm32f401re", (99, 101)),
            ("G0", "m0+", "stm32g071rb", (85, 115)),
        ]:
            with self.subTest(mcu):
                image = arm.build(self.folder, "buses", f"-D{family}", core=core)
                done = self.etsim(
                    "arm",
                    image,
                    "--mcu",
                    mcu,
                    "--wire",
                    "irq=PB0",
                    "--for",
                    "1s",
                    "--strict",
                    "--report",
                    "r",
                    "--vcd",
                    "t.vcd",
                    "--to",
                    "1ms",
                )
                self.assertEqual(done.stdout, "NACK 512 ")
                self.assertIn(
                    "--chip et6142,addr_pin=gnd --chip et6296y,addr_pin=gnd --chip et1616 "
                    "--wire scl=PB6,sda=PB7,clk=PA5,din=PA7,stb=PA4",
                    done.stderr,
                )
                report = json.loads(self.read("r"))
                self.assertEqual((lit(report), lit(report, 2)), ([0, 2, 16, 17, 19], DIGITS_1234))
                rises = [int(t) for t in re.findall(r"#(\d+)\s+1A\s", self.read("t.vcd"))]
                self.assertTrue(khz[0] <= 1e6 / (rises[3] - rises[2]) <= khz[1], rises[:4])

    def test_a_device_that_acknowledges(self):
        self.assertEqual(
            self.etsim(
                "arm",
                arm.build(self.folder, "buses"),
                *F103,
                "--set",
                "i2c:0x68=ack",
                "--for",
                "50ms",
            ).stdout,
            "ACK ",
        )

    def test_the_example_in_every_format(self):
        self.etsim("run", EXAMPLES / "press.json", "--strict")
        for name, kind in [("c.hex", "ihex"), ("c.bin", "binary"), ("c.axf", "elf32-littlearm")]:
            self.call("arm-none-eabi-objcopy", "-O", kind, EXAMPLES / "counter.elf", name)
            self.assertIn(
                "|_| |_| |_|   | ",
                self.etsim("arm", name, *F103, "--set", "PA0=0", "--strict").stderr,
            )

    def test_the_part_in_the_manual(self):
        self.write(
            "cw32f030.json",
            next(
                block
                for block in re.findall(
                    r"```json\n(.*?)```", (ROOT / "docs/arm.md").read_text(), re.S
                )
                if '"core"' in block
            ),
        )
        image = arm.build(self.folder, "named_port", "-Wl,-Ttext=0", core="m0+")
        self.assertEqual(
            lit(self.report("arm", image, "--mcu", "cw32f030.json", "--strict")), [0, 1, 2]
        )
        self.write("bad.json", self.read("cw32f030.json").replace('"clear"', '"claer"'))
        self.assertRegex(
            self.etsim("arm", image, "--mcu", "bad.json", status=2).stderr,
            r'bad.json:\d+:\d+.*"clear"',
        )

    def test_what_cannot_run_is_refused(self):
        counter = EXAMPLES / "counter.elf"
        self.write("cut.elf", counter.read_bytes()[:200])
        self.write("short.elf", counter.read_bytes()[:-100])
        self.write("large.bin", bytes.fromhex("00100020 09000008") + bytes(70_000))
        self.call("avr-objcopy", "-O", "ihex", EXAMPLES / "clock.elf", "avr.hex")
        for arguments, words in [
            ([EXAMPLES / "clock.elf", *F103], "it is for AVR"),
            (["avr.hex", *F103], "vector table"),
            (["cut.elf", *F103], "cut short"),
            (["short.elf", *F103], "cut short"),
            (["large.bin", *F103], "69 KB of flash"),
            ([counter, "--mcu", "stm32f103c6"], "20 KB of RAM"),
            ([counter, "--mcu", "stm32h743zi"], "unknown part"),
            ([counter, *F103, "--wire", "stb=10"], "no pin 10"),
            ([counter, *F103, "--set", "PA0=2"], "0, 1, or z"),
            ([counter, *F103, "--set", "0x40010808=1"], "GPIOA"),
        ]:
            self.assertIn(words, self.etsim("arm", *arguments, status=2).stderr)


class Mistakes(Case):
    SOURCE = arm.SOURCES / "mistakes.c"

    def make(self, mistake, *more, status=0):
        image = self.folder / "m.elf"
        if not image.exists():
            arm.build(self.folder, "mistakes", "-O1").rename(image)
        done = self.etsim(
            "arm",
            image,
            *F103,
            "--chip",
            "et1616,warm=true",
            "--wire",
            WIRES,
            "--for",
            "1s",
            "--set",
            f"0x40006400={mistake}",
            "--report",
            "r",
            *more,
            status=status,
        )
        done.report = json.loads(self.read("r"))
        return done

    def test_faults_say_where_and_why(self):
        done = self.make(0, status=1)
        self.assertRegex(
            done.stderr,
            r"HardFault.*wrote to 0x30000000.*\n"
            rf" +in main \(mistakes.c:{line_of(self.SOURCE, 'line of the fault')}\)",
        )
        self.assertEqual(done.stdout, "3 ", "its handler ran")
        self.assertIn("HardFault", done.report["failure"])
        self.assertRegex(
            self.etsim("arm", "m.elf", *F103, "--view", status=2).stderr,
            "before it sent anything to a chip: HardFault",
        )
        self.assertIn("even address 0x08000100", self.make(1, status=1).stderr)
        self.assertRegex(self.make(2, status=1).stderr, r"(?s)HardFault.*Lock-up.*UDF.*in handle")
        self.assertIn("exit status 3", self.make(8, status=1).stderr)

    def test_what_the_processor_would_not_do(self):
        for mistake, code, words in [
            (3, "clock-off", "GPIOC"),
            (4, "stuck-polling", "0x40006404 for 999.9 ms, in wait_for_can"),
            (7, "no-traffic", "it is an input"),
            (9, "wrong-dma", "SPI1"),
            (10, "debug-pin", "PB3"),
        ]:
            self.assertIn(
                words, finding(self.make(mistake, "--strict", status=1).report, code)["message"]
            )
        self.assertEqual(self.make(4, "--set", "0x40006404=1", "--strict").stdout, "ready")

    def test_timing_has_a_tolerance_and_a_source(self):
        hasty = finding(self.make(5, status=1).report, "bus-timing")
        self.assertEqual(
            [frame["function"] for frame in hasty["source"]],
            ["set_pins", "pulse", "send_mode", "main"],
        )
        self.assertEqual(
            [(frame["file"].rpartition("/")[2], frame["line"]) for frame in hasty["source"][1:3]],
            [
                ("mistakes.c", line_of(self.SOURCE, words))
                for words in ("line of the edge", "line of the call")
            ],
        )
        nearly = finding(self.make(6, "--strict").report, "bus-timing")
        self.assertEqual(nearly["severity"], "note")
        self.assertIn("25 %", nearly["message"])
        notes = [
            found["message"]
            for found in self.make(11).report["findings"]
            if found["code"] == "bus-timing"
        ]
        self.assertEqual(
            ["harmless" in message for message in notes],
            [True, False],
            "a glitch does not excuse the bytes after it",
        )
        self.call("arm-none-eabi-strip", "-g", "m.elf")
        self.assertEqual(
            finding(self.make(5, status=1).report, "bus-timing")["source"],
            [{"function": name} for name in ("set_pins", "send_mode", "main")],
        )


class OnTheAvr(Case):
    PROGRAM = (
        "#include <avr/io.h>\n"
        "        #include <util/delay.h>\n"
        "        __attribute__((noinline)) static void set(uint8_t levels) { PORTD = levels; "
        "_delay_us(2); }\n"
        "        __attribute__((noinline)) static void send(uint8_t byte) {\n"
        "            for (uint8_t i = 0; i < 8; i++, byte >>= 1) { set(byte << 4 & 16); "
        "set((byte << 4 & 16) | 8); }\n"
        "            set(12); }\n"
        "        int main(void) { PORTD = 12; DDRD = 28; PORTB = 1; ADMUX = 0x42; ADCSRA = 0xC7; "
        "while (ADCSRA & 0x40);\n"
        "            send(0x40); send(0x00);\n"
        "            if (ADC == 700 && !(PINB & 1)) send(0x48);\n"
        "            for (;;); }"
    )

    def test_wiring_sources_and_settings(self):
        for debug in ("-gdwarf-2", "-gstabs"):
            self.call(
                "avr-gcc",
                "-mmcu=atmega328p",
                "-DF_CPU=16000000",
                "-O1",
                debug,
                self.write("t.c", self.PROGRAM),
                "-o",
                "t.elf",
            )
            self.assertIn(
                "--chip et1616 --wire clk=PD3,din=PD4,stb=PD2",
                self.etsim("avr", "t.elf", "--for", "10ms").stderr,
            )
            source = finding(
                self.report("avr", "t.elf", "--for", "10ms", "--set", "adc:2=700,8=0", status=1),
                "test-mode",
            )["source"]
            self.assertEqual(
                [(frame["function"], frame["line"]) for frame in source],
                [("set", 3), ("send", 5), ("main", 9)],
            )


class Gdb(Case):
    def debug(self, debugger, command, image, *lines, options=(), status=0):
        run = self.start(
            command,
            image,
            *options,
            "--gdb",
            "0",
            stderr=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            text=True,
        )
        target = (
            next(line for line in run.stderr if "waiting for gdb" in line).split("gdb: ")[1].strip()
        )
        done = self.call(
            debugger,
            "-nx",
            "-batch",
            image,
            *(word for line in (target, *lines) for word in ("-ex", line)),
        )
        done.etsim = run.communicate(timeout=60)[1]
        self.assertEqual(run.returncode, status, done.etsim)
        return done

    def test_on_arm(self):
        done = self.debug(
            "gdb-multiarch",
            "arm",
            arm.build(self.folder, "loops", "-O0", core="m4f"),
            "break send",
            "continue",
            "backtrace",
            "next",
            "set var bits = 0x06C0",
            "delete",
            "watch ticks",
            "continue",
            "print/x *(unsigned *)0x40010800",
            "set $s3 = 1.5",
            "stepi",
            "print $s3",
            "detach",
            options=["--mcu", "at32f403acg"],
        )
        self.assertRegex(
            done.stdout,
            r"(?s)send \(bits=192, count=16\).*#1 .* in main.*New value = 1.*\$1 = 0x34334444\n"
            r".*\$2 = 1.5",
        )
        self.assertIn("\n    |", done.etsim, "the digit that gdb wrote")

    def test_what_cortex_debug_sends(self):
        done = self.debug(
            "gdb-multiarch",
            "arm",
            arm.build(self.folder, "loops", "-O0"),
            *("monitor halt", "monitor reset halt", "load", "monitor reset halt"),
            *("tbreak main", "continue", "rwatch ticks", "continue", "delete"),
            *("awatch ticks", "continue", "delete", "monitor reset halt", "monitor help"),
            *("maintenance flush register-cache", "info symbol $pc", "kill"),
            options=F103,
        )
        self.assertRegex(
            done.stdout, r"(?s)Transfer rate.*, main \(\).*Value = 0.*read/write.*alue = .*reset in"
        )
        self.assertIn("reset [halt]", done.stdout + done.stderr)
        self.assertNotIn("rror", done.stderr)

    def test_a_fault_stops_at_its_line(self):
        done = self.debug(
            "gdb-multiarch",
            "arm",
            arm.build(self.folder, "mistakes", "-O0"),
            "continue",
            "continue",
            options=F103,
            status=1,
        )
        self.assertRegex(done.stdout, r"(?s)SIGSEGV.*the line of the fault")

    def test_on_avr(self):
        self.call(
            "avr-gcc",
            "-mmcu=atmega328p",
            "-DF_CPU=16000000",
            "-O1",
            "-gdwarf-2",
            self.write("t.c", OnTheAvr.PROGRAM),
            "-o",
            "t.elf",
        )
        done = self.debug(
            "avr-gdb",
            "avr",
            "t.elf",
            "break *send",
            "continue",
            "print/x $r24",
            "set $r24 = 0x48",
            "stepi",
            "x/bx 0x80002a",
            "set *(char *)0x800200 = 7",
            "x/bx 0x800200",
            "delete",
            "continue",
            options=["--for", "10ms"],
            status=1,
        )
        self.assertRegex(done.stdout, r"(?s)= 0x40.*0x1c.*0x07.*exited")
        self.assertIn("test-mode", done.etsim)
