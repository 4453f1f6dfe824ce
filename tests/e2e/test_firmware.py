"""Real programs, AVR binaries and the library's adapters."""
import json
import os
import shutil
import signal
import subprocess
import sys

from support import BUILD, ETSIM, EXAMPLES, ROOT, SANITIZED, Case, codes, lit

WIRES = "stb=PB2,clk=PB1,din=PB0"


def build_on_host(case, adapter, *sources):
    flags = case.call("pkg-config", "--cflags", "--libs", BUILD / f"etsim-{adapter}.pc", env={**os.environ, "PKG_CONFIG_PATH": str(BUILD)}).stdout.split()
    if adapter == "arduino":
        sources += (case.write("main.cpp", '#include <Arduino.h>\nint main(int n, char **a) { return etsim_main(n, a, "", setup, loop); }'),)
    compiler = ["c++", "-std=c++17", "-x", "c++"] if adapter == "arduino" else ["cc"]
    case.call(*compiler, *["-fsanitize=address,undefined"] * SANITIZED, *sources, *flags)


class Exec(Case):
    def shell(self, script, *options, **more):
        return self.etsim("exec", "--chip", "et6142", *options, "--", "sh", "-ec", script, **more)

    def python(self, script, *options, **more):
        return self.etsim("exec", "--chip", "et6142", *options, "--", sys.executable, "-c", script, **more)

    def test_i2c_tools_one_after_another(self):
        done = self.shell("""i2cset -y 1 0x32 0 1; i2cset -y 1 0x32 0x10 0x11 0x22 0x33 i; i2cget -y 1 0x32 2; i2cget -y 1 0x32 0x10 w
            i2ctransfer -y 1 w2@0x32 3 0x1f w1 0x11 r2; env -i $(command -v i2cget) -y 1 0x32 0; test -c /dev/i2c-1
            i2cdetect -l; i2cdetect -y 1; i2cdump -y -r 0-3 1 0x32 b; ! i2cget -y 2 0x32 0; ! i2cget -y 1 0x50 0""", "--strict")
        self.assertTrue(done.stdout.startswith("0x64\n0x2211\n0x22 0x33\n0x01\ni2c-1\t"), done.stdout)
        self.assertIn("30: -- -- 32 -- ", done.stdout)
        self.assertIn("00: 01 18 64 1f", done.stdout)

    def test_smbus2_and_the_kernels_error_codes(self):
        done = self.python("""if True:
            import errno, fcntl, os, smbus2
            def error(call, *arguments):
                try: call(*arguments)
                except OSError as e: return errno.errorcode[e.errno]
            bus = smbus2.SMBus(7)
            bus.write_byte_data(0x32, 0, 1)
            bus.write_i2c_block_data(0x32, 0x10, list(range(32)))
            read = smbus2.i2c_msg.read(0x32, 2)
            bus.i2c_rdwr(smbus2.i2c_msg.write(0x32, [0x12]), read)
            print(list(read), bus.read_i2c_block_data(0x32, 0x2E, 2))
            fd = os.dup(bus.fd)
            print(os.write(fd, b'\\x02'), os.read(fd, 1))
            print(error(bus.read_byte, 0x50), error(fcntl.ioctl, fd, 0x703, 0x80), error(fcntl.ioctl, fd, 0x799, 0), error(bus.i2c_rdwr, *[read] * 43),
                  error(bus.i2c_rdwr, smbus2.i2c_msg.read(0x32, 8193)), error(bus.read_block_data, 0x32, 0), error(smbus2.SMBus, 1))""", "--bus", "7")
        self.assertEqual(done.stdout, "[2, 3] [30, 31]\n1 b'd'\nENXIO EINVAL ENOTTY EINVAL EINVAL ENOTSUP ENOENT\n")

    def test_time_is_simulated(self):
        done = self.python("""if True:
            import asyncio, select, threading, time
            start = time.monotonic()
            def mark(): print(round(time.monotonic() - start), end=' ')
            time.sleep(1800); mark()
            select.select([], [], [], 100); mark()
            threading.Event().wait(100); mark()
            asyncio.run(asyncio.sleep(100)); mark()
            threads = [threading.Thread(target=time.sleep, args=[s]) for s in (30, 50)]
            [t.start() for t in threads]; [t.join() for t in threads]; mark()
            while time.monotonic() - start < 2152: pass
            mark()""")
        self.assertEqual(done.stdout, "1800 1900 2000 2100 2150 2152 ")
        self.assertEqual(self.report("exec", "--chip", "et6142", "--", "sh", "-c", "echo noise; sleep 100 & sleep 30; sleep 30; wait")["time_ns"], 100 * 10**9)

    def test_time_waits_for_a_shell_between_two_commands(self):
        self.assertEqual(self.report("exec", "--chip", "et6142", "--", "sh", "-c", "sleep 1000 & for i in $(seq 99); do sleep 10; done; wait")["time_ns"], 1000 * 10**9)

    def test_the_example_repeats_exactly(self):
        first, second = (self.report("exec", "--chip", "et6143", "--for", "5min", "--strict", "--", EXAMPLES / "scroll") for _ in range(2))
        self.assertEqual(first, second)
        self.assertTrue(lit(first) and first["time_ns"] >= 300 * 10**9)

    def test_a_program_that_fails_fails_the_run(self):
        self.assertIn("exit status 3", self.shell("exit 3", status=1).stderr)
        self.assertIn("write-in-shutdown", self.shell("i2cset -y 1 0x32 3 0x1f", status=1).stderr)
        self.assertIn("no such program", self.etsim("exec", "--chip", "et6142", "--", "./absent", status=2).stderr)

    def test_a_static_program_is_never_started(self):
        self.call("cc", "-static", self.write("static.c", '#include <stdio.h>\nint main(void) { return !fopen("ran", "w"); }'), "-o", "static")
        self.assertIn("statically linked", self.etsim("exec", "--chip", "et6142", "--", "./static", status=2).stderr)
        self.assertIn("statically linked", self.shell("./static || true", status=2).stderr)
        self.assertFalse((self.folder / "ran").exists())

    def test_only_the_owner_can_reach_the_board(self):
        self.assertEqual(self.shell('stat -c %a "$(dirname "$ETSIM_EXEC_SOCKET")"').stdout, "700\n")

    def test_an_interrupt_ends_the_whole_family(self):
        run = self.start("exec", "--chip", "et6142", "--", "sh", "-c", 'trap "" INT; setsid tail -f /dev/null & echo "$ETSIM_EXEC_SOCKET"; wait', stdout=subprocess.PIPE, text=True)
        socket = run.stdout.readline().strip()
        run.send_signal(signal.SIGINT)
        run.communicate(timeout=60)  # ends only when none of them holds the pipe
        self.assertFalse(os.path.exists(os.path.dirname(socket)))

    def test_in_a_scenario(self):
        h = ["." * 12, "#..#.####.#.", "#..#.#....#.", "#..#.#....#.", "####.###..#.", "#..#.#....#.", "#..#.#....#.", "#..#.####.##"] + ["." * 12] * 2
        self.scenario([{"expect": {"picture": h, "within": "50ms"}}, {"expect": {"picture": h, "holds": "90ms"}}], "et6143", firmware={"program": [str(EXAMPLES / "scroll")]})
        self.assertIn("--allow-exec", self.etsim("run", "s.json", status=2).stderr)
        self.etsim("run", "s.json", "--allow-exec")
        glitch = "i2cset -y 1 0x32 0 1 0x18 4 0x1f i; sleep 1; i2cset -y 1 0x32 0x10 9; sleep 0.0013; i2cset -y 1 0x32 0x10 0"
        self.etsim("run", self.scenario([{"expect": {"lit": [], "holds": "2s"}}], firmware={"program": ["sh", "-c", glitch]}), "--allow-exec", status=1)


class Avr(Case):
    def test_the_clock_as_elf_and_hex(self):
        self.call("avr-objcopy", "-O", "ihex", EXAMPLES / "clock.elf", "clock.hex")
        for image in (EXAMPLES / "clock.elf", "clock.hex"):
            done = self.etsim("avr", image, "--chip", "et1616", "--wire", WIRES, "--for", "2.5s", "--strict")
            self.assertEqual(done.stdout, "clock started\n")
            self.assertIn("|_| |_| |_| |_ ", done.stderr)

    def test_in_scenarios(self):
        steps = [{"expect": {"text": "0000", "within": "300ms"}}, {"expect": {"text": "0000", "holds": "700ms"}}, {"wait": "200ms"}, {"expect": {"text": "0001", "no_findings": True}}]
        self.scenario(steps, "et1616", firmware={"avr": str(EXAMPLES / "clock.elf"), "wire": "stb=10,clk=9,din=8"})
        self.assertIn("3 passed", self.etsim("run", ".", "--corners").stdout)

    def test_wire_and_irq_on_the_processor_and_on_the_host(self):
        board = ["--chip", "et6142", "--chip", "et6296y", "--wire", "irq=2", "--for", "1s", "--strict", "--report", "r"]
        self.assertEqual(self.etsim("avr", EXAMPLES / "wire.elf", *board, "--vcd", "t.vcd").stdout, "64\n1F\n2\n250\n")
        self.assertEqual(self.read("r").count("4.9228"), 31, "Wire's buffer holds 32 bytes")
        self.assertEqual(self.decode("t.vcd")[0]["data"], [0, 1, 0x18, 4, 0x1F])
        build_on_host(self, "arduino", ROOT / "tests/firmware/wire.ino")
        self.assertEqual(self.call("./a.out", *board).stdout, "64\n1F\n2\n250\n")
        self.assertEqual(self.read("r").count("4.9228"), 31)

    def test_polled_twi_spi_and_bit_banging(self):
        board = [EXAMPLES / "avr_registers.elf", "--chip", "et6142", "--chip", "et1616"]
        report = self.report("avr", *board, "--for", "280ms")
        self.assertEqual((len(lit(report, 1)), codes(report)), (2 + 5 + 5 + 4, []))
        done = self.etsim("avr", *board, "--for", "400ms", status=1)
        self.assertEqual(done.stdout, "8 18 28 10 40 50 58 10 20 ACK\n")
        self.assertIn("bus-timing", done.stderr)

    def test_mistakes_are_explained(self):
        clock = EXAMPLES / "clock.elf"
        self.write("cut.elf", clock.read_bytes()[:300])
        for arguments, words in [([ETSIM], "not a linked AVR"), (["cut.elf"], "cut short"), ([clock, "--mcu", "z80"], "no processor"), ([clock, "--wire", "stb=PK1"], "no pin PK1")]:
            self.assertIn(words, self.etsim("avr", *arguments, "--chip", "et1616", status=2).stderr)
        shutil.copy(ETSIM, self.folder)
        self.assertIn("libsimavr-dev", self.call("./etsim", "avr", clock, "--chip", "et1616", status=2, env={}).stderr)


class Pins(Case):
    def test_without_pinmode_a_sketch_is_dark_on_both_roads(self):
        board = ["--chip", "et1616", "--wire", "stb=10,clk=9,din=8", "--for", "50ms", "--report", "-"]
        build_on_host(self, "arduino", ROOT / "tests/firmware/no_pin_mode.ino")
        for command in (["./a.out"], [ETSIM, "avr", EXAMPLES / "no_pin_mode.elf"]):
            self.assertEqual(lit(json.loads(self.call(*command, *board).stdout)), [])

    def test_on_the_hal_an_input_drives_nothing_and_an_unset_pin_gets_a_note(self):
        self.write("t.c", """#include <stm32f1xx_hal.h>
            static void send(const uint8_t *bytes, int count) {
                HAL_GPIO_WritePin(GPIOA, GPIO_PIN_4, 0);
                for (int i = 0; i < 8 * count; i++) {
                    HAL_GPIO_WritePin(GPIOA, GPIO_PIN_5, 0);
                    HAL_GPIO_WritePin(GPIOA, GPIO_PIN_7, bytes[i / 8] >> i % 8 & 1);
                    HAL_GPIO_WritePin(GPIOA, GPIO_PIN_5, 1);
                }
                HAL_GPIO_WritePin(GPIOA, GPIO_PIN_4, 1);
            }
            int main(int count, char **words) {
                etsim_board *board = etsim_open("et1616,ram=zero --wire stb=PA4,clk=PA5,din=PA7 --report -", NULL);
                HAL_GPIO_WritePin(GPIOA, GPIO_PIN_4 | GPIO_PIN_5, 1);
                if (count > 1) HAL_GPIO_Init(GPIOA, &(GPIO_InitTypeDef){.Pin = 0xB0, .Mode = words[1][0] == 'i' ? GPIO_MODE_INPUT : GPIO_MODE_OUTPUT_PP});
                send((const uint8_t[]){0xC0, 1}, 2);
                send((const uint8_t[]){0x8F}, 1);
                return etsim_close(board);
            }""")
        build_on_host(self, "stm32", "t.c")
        for mode, count, noted in [([], 1, True), (["input"], 0, False), (["output"], 1, False)]:
            report = json.loads(self.call("./a.out", *mode).stdout)
            self.assertEqual((len(lit(report)), "unconfigured-pin" in str(report["findings"])), (count, noted), mode)


class Library(Case):
    def test_the_hal_example(self):
        done = self.call(EXAMPLES / "test_breathe", env={"ETSIM_OPTIONS": "--plot p.svg --led 0,6,12"})
        self.assertEqual(done.stdout, "three breaths of one second\n")
        self.assertIn("et6296y LED 12", self.read("p.svg"))

    def test_the_arduino_example(self):
        shown = self.call(EXAMPLES / "clock", "--for", "72.5s", "--strict", "--show").stdout
        self.assertIn("  | |   |   |  _| \n  |_|   |   | |_  \n", shown, "0112")

    def test_only_etsim_symbols_are_exported(self):
        for arguments in (["-D", BUILD / "libetsim.so"], ["-g", BUILD / "libetsim.a"]):
            names = [line.split()[2] for line in self.call("nm", "--defined-only", *arguments).stdout.splitlines() if len(line.split()) == 3]
            self.assertIn("etsim_open", names)
            self.assertEqual([name for name in names if not name.startswith(("etsim_", "__odr_asan"))], [])
