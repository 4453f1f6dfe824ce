"""These tests cover the library and its adapters."""
import json
import os

from support import BUILD, ETSIM, EXAMPLES, ROOT, SANITIZED, Case, codes, lit

FIRMWARE = ROOT / "tests/firmware"


def build_on_host(case, adapter, *sources):
    flags = case.call(
        "pkg-config",
        "--cflags",
        "--libs",
        BUILD / f"etsim-{adapter}.pc",
        env={**os.environ, "PKG_CONFIG_PATH": str(BUILD)},
    ).stdout.split()
    if adapter == "arduino":
        sources += (
            case.write(
                "main.cpp",
                "#include <Arduino.h>\n"
                'int main(int n, char **a) { return etsim_main(n, a, "", setup, loop); }',
            ),
        )
    compiler = ["c++", "-std=c++17", "-x", "c++"] if adapter == "arduino" else ["cc"]
    case.call(*compiler, *["-fsanitize=address,undefined"] * SANITIZED, *sources, *flags)


class Arduino(Case):
    def test_wire_and_irq_on_the_processor_and_on_the_host(self):
        board = [
            "--chip",
            "et6142",
            "--chip",
            "et6296y",
            "--wire",
            "irq=2",
            "--for",
            "1s",
            "--strict",
            "--report",
            "r",
        ]
        self.assertEqual(
            self.etsim("avr", EXAMPLES / "wire.elf", *board, "--vcd", "t.vcd").stdout,
            "64\n1F\n2\n250\n",
        )
        self.assertEqual(self.read("r").count("4.9228"), 31, "Wire's buffer holds 32 bytes")
        self.assertEqual(self.decode("t.vcd")[0]["data"], [0, 1, 0x18, 4, 0x1F])
        build_on_host(self, "arduino", ROOT / "tests/firmware/wire.ino")
        self.assertEqual(self.call("./a.out", *board).stdout, "64\n1F\n2\n250\n")
        self.assertEqual(self.read("r").count("4.9228"), 31)
        self.assertIn("Only 32 of the", self.read("r"))

    def test_the_core_agrees_with_the_real_one(self):
        board = [
            "--chip",
            "et6296y",
            "--chip",
            "et1616",
            "--wire",
            "irq=2",
            "--for",
            "1s",
            "--strict",
            "--vcd",
            "t.vcd",
        ]
        build_on_host(self, "arduino", FIRMWARE / "core.ino")
        runs = []
        for command in (["./a.out"], [ETSIM, "avr", EXAMPLES / "core.elf"]):
            printed = self.call(*command, *board).stdout.splitlines()
            runs.append(
                (
                    printed,
                    [(message.get("address"), message["data"]) for message in self.decode("t.vcd")],
                )
            )
        self.assertEqual(*runs)
        self.assertEqual(
            (runs[0][0][-2], runs[0][1][2][1]), ("1 0 2", [0xC0, 6, 0, 0x5B, 0, 0x4F, 0, 0x66, 0])
        )

    def test_a_global_object_draws_before_main(self):
        self.write(
            "t.ino",
            "#include <Arduino.h>\n"
            "            static void send(uint8_t command, int data) {\n"
            "                digitalWrite(10, LOW); shiftOut(8, 9, LSBFIRST, command);\n"
            "                if (data) shiftOut(8, 9, LSBFIRST, data);\n"
            "                digitalWrite(10, HIGH);\n"
            "            }\n"
            "            struct Display {\n"
            "                Display() { digitalWrite(10, HIGH); "
            "for (int pin : {8, 9, 10}) pinMode(pin, OUTPUT); send(0xC0, 6); send(0x8F, 0); }\n"
            "                ~Display() { send(0x80, 0); }\n"
            "            } display;\n"
            "            void setup() { send(0x8E, 0); send(0x8F, 0); }\n"
            "            void loop() {}",
        )
        build_on_host(self, "arduino", "t.ino")
        done = self.call(
            "./a.out",
            "et1616,ram=zero",
            "--wire",
            "stb=10,clk=9,din=8",
            "--for",
            "10ms",
            "--strict",
            "--report",
            "-",
        )
        self.assertEqual(
            (lit(json.loads(done.stdout)), done.stderr.count("cannot check bit-banged timing")),
            ([1, 2], 1),
        )

    def test_a_driver_without_a_board_is_not_silent(self):
        build_on_host(
            self,
            "stm32",
            self.write("t.c", "#include <stm32f1xx_hal.h>\nint main(void) { HAL_Delay(1); }"),
        )
        self.assertIn("no board was opened", self.call("./a.out").stderr)


class Frameworks(Case):
    def test_the_hal(self):
        build_on_host(self, "stm32", "-Wall", "-Wextra", "-Werror", FIRMWARE / "hal_driver.c")
        done = self.call("./a.out", "--for", "100min", "--report", "r")
        self.assertEqual(
            (done.stdout, json.loads(self.read("r"))["time_ns"]), ("1234\n", 6000 * 10**9)
        )

    def test_esp_idf(self):
        build_on_host(self, "esp-idf", "-Wall", "-Wextra", "-Werror", FIRMWARE / "esp_driver.c")
        done = self.call("./a.out", "--for", "1s", "--report", "r")
        self.assertEqual(
            done.stdout,
            "I (20) test: 20001 us\nI (20) test: 18 64 \nE (21) test: id 64\nESP_ERR_NOT_FOUND\n"
            "1234 1234\n",
        )
        report = json.loads(self.read("r"))
        self.assertEqual((lit(report, 2), codes(report)), ([0], []))
        self.call("./a.out", "--for", "1s", "--wire", "stb=4,stb2=5,clk=18,din=23,scl=22,sda=21")
        self.assertIn(
            "on other pins than --wire",
            self.call(
                "./a.out",
                "--for",
                "1s",
                "--wire",
                "stb=4,stb2=5,clk=18,din=23,scl=21,sda=22",
                status=1,
            ).stderr,
        )

    def test_the_headers_compile_as_cpp_each_on_its_own(self):
        for adapter in ("esp-idf", "stm32", "arduino"):
            folder = BUILD / "include/etsim" / adapter
            headers = [path for path in folder.rglob("*.h") if "xx_hal" not in path.name]
            self.call(
                "c++",
                "-std=c++17",
                "-Wall",
                "-Wextra",
                "-Werror",
                "-fsyntax-only",
                f"-I{folder}",
                f"-I{BUILD}/include",
                "-x",
                "c++",
                *headers,
            )


class Pins(Case):
    def test_without_pinmode_a_sketch_is_dark_on_both_roads(self):
        board = [
            "--chip",
            "et1616",
            "--wire",
            "stb=10,clk=9,din=8",
            "--for",
            "50ms",
            "--report",
            "-",
        ]
        build_on_host(self, "arduino", ROOT / "tests/firmware/no_pin_mode.ino")
        for command in (["./a.out"], [ETSIM, "avr", EXAMPLES / "no_pin_mode.elf"]):
            self.assertEqual(lit(json.loads(self.call(*command, *board).stdout)), [])

    def test_on_the_hal_an_input_drives_nothing_and_an_unset_pin_gets_a_note(self):
        self.write(
            "t.c",
            "#include <stm32f1xx_hal.h>\n"
            "            static void send(const uint8_t *bytes, int count) {\n"
            "                HAL_GPIO_WritePin(GPIOA, GPIO_PIN_4, 0);\n"
            "                for (int i = 0; i < 8 * count; i++) {\n"
            "                    HAL_GPIO_WritePin(GPIOA, GPIO_PIN_5, 0);\n"
            "                    HAL_GPIO_WritePin(GPIOA, GPIO_PIN_7, "
            "bytes[i / 8] >> i % 8 & 1);\n"
            "                    HAL_GPIO_WritePin(GPIOA, GPIO_PIN_5, 1);\n"
            "                }\n"
            "                HAL_GPIO_WritePin(GPIOA, GPIO_PIN_4, 1);\n"
            "            }\n"
            "            int main(int count, char **words) {\n"
            '                etsim_board *board = etsim_open("et1616,ram=zero '
            '--wire stb=PA4,clk=PA5,din=PA7 --report -", NULL);\n'
            "                HAL_GPIO_WritePin(GPIOA, GPIO_PIN_4 | GPIO_PIN_5, 1);\n"
            "                if (count > 1) HAL_GPIO_Init(GPIOA, &(GPIO_InitTypeDef){.Pin = 0xB0, "
            ".Mode = words[1][0] == 'i' ? GPIO_MODE_INPUT : GPIO_MODE_OUTPUT_PP});\n"
            "                send((const uint8_t[]){0xC0, 1}, 2);\n"
            "                send((const uint8_t[]){0x8F}, 1);\n"
            "                return etsim_close(board);\n"
            "            }",
        )
        build_on_host(self, "stm32", "t.c")
        for mode, count, noted in [([], 1, True), (["input"], 0, False), (["output"], 1, False)]:
            report = json.loads(self.call("./a.out", *mode).stdout)
            self.assertEqual(
                (len(lit(report)), "unconfigured-pin" in str(report["findings"])),
                (count, noted),
                mode,
            )


class Library(Case):
    def test_the_hal_example(self):
        done = self.call(
            EXAMPLES / "test_breathe", env={"ETSIM_OPTIONS": "--plot p.svg --led 0,6,12"}
        )
        self.assertEqual(done.stdout, "three breaths of one second\n")
        self.assertIn("et6296y LED 12", self.read("p.svg"))

    def test_the_arduino_example(self):
        shown = self.call(EXAMPLES / "clock", "--for", "72.5s", "--strict", "--show").stdout
        self.assertIn("  | |   |   |  _| \n  |_|   |   | |_  \n", shown, "0112")

    def test_only_etsim_symbols_are_exported(self):
        for arguments in (["-D", BUILD / "libetsim.so"], ["-g", BUILD / "libetsim.a"]):
            names = [
                line.split()[2]
                for line in self.call("nm", "--defined-only", *arguments).stdout.splitlines()
                if len(line.split()) == 3
            ]
            self.assertIn("etsim_open", names)
            self.assertEqual(
                [name for name in names if not name.startswith(("etsim_", "__odr_asan"))], []
            )
