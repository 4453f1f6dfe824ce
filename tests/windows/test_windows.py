"""These tests run the zip for Windows under Wine and compare it with the programs for Linux."""
import contextlib
import json
import os
import pty
import re
import shutil
import signal
import subprocess
import time

import arm
import formats
import wine
from links import broken_links
from PIL import Image
from screen import Screen
from support import ETSIM, EXAMPLES, LIGHT, ROOT, Case, lit, wait_for
from test_captures import lighting

F103 = ["--mcu", "stm32f103c8"]
LONG = [{"repeat": 10**7, "steps": [{"write": "10 FF"}]}]
CAPTURES = ROOT.parent / "shared/captures"
INSTALLED = None


def setUpModule():
    global INSTALLED
    wine.start()
    INSTALLED = wine.unpack()


def tearDownModule():
    wine.stop()


def first_chip(scenario):
    chips = json.loads(scenario.read_text())["chips"]
    return chips[0].get("id", chips[0]["type"])


def running(name):
    return subprocess.run(
        ["pgrep", "-f", f"{name}.*{re.escape('etsim-long.json')}"],
        capture_output=True,
        text=True,
        check=False,
    ).stdout.split()


class OnWindows(Case):
    def windows(self, *arguments, **options):
        return self.call(
            "wine", INSTALLED / "etsim.exe", *arguments, **{"env": wine.ENV, **options}
        )

    def same(self, *arguments, files=(), status=0, **options):
        """Both must print the same, and write the same bytes. Returns what they printed."""
        results = []
        for program in (["wine", INSTALLED / "etsim.exe"], [ETSIM]):
            done = subprocess.run(
                [*program, *map(str, arguments)],
                cwd=self.folder,
                env=wine.ENV,
                capture_output=True,
                timeout=600,
                check=False,
                **options,
            )
            self.assertIn(
                done.returncode, [status] if status is not None else [0, 1, 2], done.stderr
            )
            results.append(
                {
                    "status": done.returncode,
                    "output": done.stdout,
                    "errors": done.stderr,
                    **{name: (self.folder / name).read_bytes() for name in files},
                }
            )
            for name in files:
                (self.folder / name).unlink()
        for name, linux in results[1].items():
            self.assertEqual(results[0][name], linux, name)
        return (results[0]["output"] + results[0]["errors"]).decode()


class AsOnLinux(OnWindows):
    def test_every_scenario(self):
        self.assertRegex(
            self.same(
                "run", "--strict", ROOT / "scenarios", "--report", "r", "--junit", "j", files="rj"
            ),
            r"\n\d\d+ passed, 0 failed",
        )

    def test_pictures_and_traces(self):
        for demo in sorted(INSTALLED.glob("demos/*.json")):
            with self.subTest(demo.name):
                self.same(
                    "run",
                    demo,
                    "--show",
                    "--from",
                    "1s",
                    "--to",
                    "1.4s",
                    "--png",
                    "a.png",
                    "--gif",
                    "a.gif",
                    "--vcd",
                    "a.vcd",
                    "--plot",
                    "b.png",
                    "--led",
                    f"{first_chip(demo)}:1",
                    files=["a.png", "a.gif", "a.vcd", "b.png"],
                )

    def test_captures_in_every_format(self):
        traffic = lighting()
        files = {
            **{
                name: formats.zipped(write(traffic))
                for name, write in [
                    ("sr", formats.sigrok),
                    ("dsl", formats.dsview),
                    ("sal", lambda t: formats.sal(t, 2)),
                ]
            },
            **{
                f"{kind}{i}": write(traffic)
                for kind, writers in [
                    ("vcd", formats.VCD),
                    ("csv", formats.CSV),
                    ("table", formats.DECODED),
                ]
                for i, write in enumerate(writers.values())
            },
            "gbk": formats.CSV["logic2"](traffic.renamed("时钟", "数据")).encode("gbk"),
        }
        for name, content in files.items():
            with self.subTest(name):
                self.assertIn(
                    "et6142",
                    self.same("replay", self.write(name, content), "--report", "-", status=None),
                )
        self.assertIn(
            "display on", self.same("decode", "-", input=formats.vcd(lighting()).encode())
        )

    def test_other_peoples_captures(self):
        if not CAPTURES.exists():
            self.skipTest("there are none here")
        for path in sorted(
            path
            for path in CAPTURES.rglob("*")
            if path.suffix in (".sr", ".vcd", ".sal", ".csv", ".dsl")
        ):
            with self.subTest(path.name):
                self.same("decode", "--json", path, status=None)

    def test_cortex_m_firmware_and_its_source_lines(self):
        self.assertRegex(
            self.same(
                "arm",
                EXAMPLES / "hasty.elf",
                *F103,
                "--report",
                "r",
                "--png",
                "p",
                files="rp",
                status=1,
            ),
            r"from main \(counter.c:\d+\)",
        )
        self.same("run", EXAMPLES / "press.json", "--readings")
        for core, part in [("m0", "stm32f030c8"), ("m4f", "stm32f401cc")]:
            self.same(
                "arm",
                arm.build(self.folder, "compute", core=core),
                "--mcu",
                part,
                "--for",
                "1s",
                status=None,
            )

    def test_a_program_on_the_library(self):
        flags = [
            f"-I{INSTALLED}/include",
            f"-I{INSTALLED}/include/etsim/arduino",
            "-DARDUINO=10819",
        ]
        self.call(
            "x86_64-w64-mingw32-g++",
            "-std=c++17",
            "-static",
            ROOT / "tests/windows/idle.cpp",
            *flags,
            INSTALLED / "lib/etsim.lib",
            "-o",
            "idle.exe",
        )
        shutil.copy(INSTALLED / "etsim.dll", self.folder)
        done = self.call(
            "wine", "idle.exe", "--for", "1h", env={**wine.ENV, "ETSIM_OPTIONS": "--report 报告.json"}
        )
        self.assertIn("in a loop that calls nothing", done.stderr)
        self.assertEqual(lit(json.loads(self.read("报告.json"))), [0])

    def test_the_other_adapters(self):
        shutil.copy(INSTALLED / "etsim.dll", self.folder)
        for adapter, source, shown in [
            ("stm32", "hal_driver.c", "1234"),
            ("esp-idf", "esp_driver.c", "1234 1234"),
        ]:
            self.call(
                "x86_64-w64-mingw32-gcc",
                ROOT / "tests/firmware" / source,
                f"-I{INSTALLED}/include",
                f"-I{INSTALLED}/include/etsim/{adapter}",
                INSTALLED / "lib/etsim.lib",
                "-o",
                "a.exe",
            )
            self.assertEqual(
                self.call("wine", "a.exe", "--for", "1min", env=wine.ENV).stdout.splitlines()[-1],
                shown,
            )

    def test_gdb(self):
        with subprocess.Popen(
            [
                "wine",
                INSTALLED / "etsim.exe",
                "arm",
                EXAMPLES / "counter.elf",
                *F103,
                "--for",
                "1s",
                "--gdb",
                "0",
            ],
            env=wine.ENV,
            stderr=subprocess.PIPE,
            text=True,
        ) as run:
            self.addCleanup(run.kill)
            target = (
                next(line for line in run.stderr if "waiting for gdb" in line)
                .split("gdb: ")[1]
                .strip()
            )
            self.assertIn(
                "Breakpoint 1, show",
                self.call(
                    "gdb-multiarch",
                    "-nx",
                    "-batch",
                    EXAMPLES / "counter.elf",
                    "-ex",
                    target,
                    "-ex",
                    "break show",
                    "-ex",
                    "continue",
                    "-ex",
                    "detach",
                ).stdout,
            )
            run.communicate(timeout=60)
        self.assertEqual(run.returncode, 0)


class Manners(OnWindows):
    def test_the_zip_is_whole(self):
        self.assertEqual(broken_links(INSTALLED), [])
        for name in [
            "etsim.schema.json",
            "include/etsim.h",
            *(
                f"licences/{part}.txt"
                for part in [
                    "cjson",
                    "dejavu",
                    "elfutils",
                    "freetype",
                    "giflib",
                    "libpng1.6",
                    "libsdl2",
                    "libzip",
                    "zlib",
                ]
            ),
        ]:
            self.assertGreater((INSTALLED / name).stat().st_size, 1000, name)
        system = set(
            (
                "advapi32 gdi32 imm32 kernel32 msvcrt ole32 oleaut32 setupapi shell32 shlwapi "
                "user32 version winmm ws2_32"
            ).split()
        )
        for program in [*INSTALLED.glob("*.exe"), *INSTALLED.glob("*.dll")]:
            needs = re.findall(
                r"DLL Name: (\w+)", self.call("x86_64-w64-mingw32-objdump", "-p", program).stdout
            )
            self.assertLessEqual({name.lower() for name in needs}, system, program.name)

    def test_what_is_not_there_says_why(self):
        self.assertRegex(self.windows("exec", "--", "x", status=2).stderr, "Windows.*Linux program")
        self.assertRegex(self.windows("avr", "x.elf", status=2).stderr, "Windows.*libsimavr")
        self.assertRegex(
            self.windows(
                "run",
                self.scenario([{"wait": "1s"}], firmware={"avr": str(EXAMPLES / "clock.elf")}),
                status=2,
            ).stderr,
            "Windows.*libsimavr",
        )

    def test_paths(self):
        deep = "/".join(["a long name of a folder"] * 12)
        self.write("测试 一/steps/light.json", json.dumps({"version": 1, "steps": LIGHT}))
        self.scenario(
            [{"include": "steps\\light.json"}, {"expect": {"lit": [1]}}], file="测试 一/灯 a.json"
        )
        self.scenario(LIGHT, file=f"{deep}/s.json")
        for path in [
            "测试 一\\灯 a.json",
            wine.path(self.folder / "测试 一/灯 a.json"),
            "z:测试 一/灯 a.json",
            "测试 一\\",
            wine.path(self.folder / deep),
        ]:
            self.assertIn(
                "1 passed", self.windows("run", path, "--report", "测试 一\\报告.txt").stdout, path
            )
            self.assertTrue(json.loads(self.read("测试 一/报告.txt"))["passed"])
        self.assertIn(
            "is an input",
            self.windows("run", "测试 一\\灯 a.json", "--report", "测试 一/灯 A.JSON", status=2).stderr,
        )
        self.windows("run", "测试 一", "--report", "NUL", "--junit", "j")
        self.assertIn(
            "two outputs",
            self.windows(
                "run", "测试 一", "--report", "Same.txt", "--junit", "same.TXT", status=2
            ).stderr,
        )
        for name, data in formats.saleae_export(lighting(), 0).items():
            self.write(f"导出/{name}", data)
        self.assertIn("display on", self.windows("decode", "导出\\digital_0.bin").stdout)
        self.windows(
            "run",
            self.scenario(LIGHT + [{"expect": {"lit": []}}], file="a/b.json").replace("/", "\\"),
            "--diff",
            "差",
            status=1,
        )
        self.assertEqual([path.name for path in (self.folder / "差").iterdir()], ["a_b_json-1.png"])

    def test_wildcards(self):
        for name in ["b/two.json", "a/one.json", "a/灯.JSON", "a/not.json5"]:
            self.scenario(LIGHT, file=name)
        self.assertEqual(
            re.findall(r"PASS  (\S+)", self.windows("run", "*\\*.json").stdout),
            ["a\\one.json", "a\\灯.JSON", "b\\two.json"],
        )
        self.assertIn("1 passed", self.windows("run", "?", "--filter", "b*").stdout)
        self.assertIn("c*.json", self.windows("run", "c*.json", status=2).stderr)
        for operand, wanted in [("*\\*.json", "b/two"), (".", "b\\two")]:
            self.assertIn("1 passed", self.windows("run", operand, "--filter", wanted).stdout)

    def test_a_file_is_replaced_whole_or_left(self):
        self.write("r", "old")
        self.windows(
            "run",
            self.scenario(LIGHT),
            "--report",
            "r",
            "--vcd",
            "missing\\a.vcd",
            "--to",
            "1ms",
            status=2,
        )
        old = (self.folder / "r").stat().st_ino
        self.windows("run", "s.json", "--report", "r")
        self.assertNotEqual((self.folder / "r").stat().st_ino, old)
        (self.folder / "r").chmod(0o444)
        self.assertIn(
            "cannot write r", self.windows("run", "s.json", "--report", "r", status=2).stderr
        )
        self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["r", "s.json"])

    def in_a_console(self, *arguments):
        process, terminal = pty.fork()
        if process == 0:
            os.chdir(self.folder)
            os.execvpe(
                "wine", ["wine", INSTALLED / "etsim.exe", *arguments], {**wine.ENV, "TERM": "xterm"}
            )
        self.addCleanup(os.close, terminal)
        return process, terminal

    def test_a_console_gets_colour_and_chinese(self):
        process, terminal = self.in_a_console("run", self.scenario(LIGHT, name="灯"))
        shown = b""
        with contextlib.suppress(OSError):
            while more := os.read(terminal, 4096):
                shown += more
        self.assertEqual(os.waitpid(process, 0)[1], 0)
        self.assertRegex(shown.decode(), r"(?s)\[32mPASS.*灯")

    def test_folders_run_in_parallel_and_ctrl_c_leaves_nothing(self):
        self.scenario(LONG, file="etsim-long.json")
        process, terminal = self.in_a_console(
            "run", "etsim-long.json", "--corners", "-j3", "--report", "r"
        )
        wait_for(lambda: len(running("etsim.exe")) == 4, "three workers")
        os.write(terminal, b"\x03")
        wait_for(lambda: os.waitpid(process, os.WNOHANG)[0] == process, "its end")
        wait_for(lambda: not running("etsim.exe"), "the workers' end")
        self.assertEqual(
            [path.name for path in self.folder.iterdir()]
            + list(wine.PREFIX.glob("drive_c/users/*/**/Temp/etsim-*")),
            ["etsim-long.json"],
        )

    def test_a_worker_that_is_killed_costs_only_its_scenario(self):
        self.scenario(LONG, file="etsim-long.json")
        with subprocess.Popen(
            [
                "wine",
                INSTALLED / "etsim.exe",
                "run",
                "-j1",
                "etsim-long.json",
                self.scenario(LIGHT),
            ],
            cwd=self.folder,
            env=wine.ENV,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ) as run:
            worker = wait_for(
                lambda: set(running("etsim.exe")) - {str(run.pid)}, "the worker"
            ).pop()
            time.sleep(0.5)
            os.kill(int(worker), signal.SIGKILL)
            self.assertRegex(
                run.communicate(timeout=60)[0],
                r"(?s)the process that ran it ended.*1 passed, 1 failed",
            )


class Window(OnWindows):
    def setUp(self):
        super().setUp()
        self.screen = Screen().__enter__()
        self.addCleanup(self.screen.__exit__)
        self.env = {**wine.ENV, "DISPLAY": self.screen.env["DISPLAY"]}
        self.screen.env = self.env
        wine.start(self.env)
        self.addCleanup(wine.start)

    def test_it_looks_as_on_linux(self):
        shots = []
        self.write("灯 a/s.json", (INSTALLED / "demos/showcase.json").read_bytes())
        for program, *arguments in (["wine", INSTALLED / "etsim.exe"], [ETSIM]):
            self.screen.open(
                *arguments,
                "view",
                "灯 a/s.json",
                "--paused",
                "--from",
                "1.07s",
                program=program,
                cwd=self.folder,
            )
            wait_for(self.screen.has_light, "light")
            self.screen.keys("s", "f", "p")
            wait_for((self.folder / "etsim-1.png").exists, "the screenshot")
            shots.append(Image.open(self.folder / "etsim-1.png").crop((0, 38, 1180, 600)).tobytes())
            (self.folder / "etsim-1.png").unlink()
            self.assertEqual(self.screen.quit(), 0)
        self.assertTrue(shots[0] == shots[1], "the screenshots differ")

    def test_with_no_file_it_offers_the_demos(self):
        self.screen.open(INSTALLED / "etsim-view.exe", program="wine")
        self.screen.title("open a file")
        self.screen.keys("1")
        self.screen.title("A clock")
        wait_for(self.screen.has_light, "light")
        self.assertEqual(self.screen.quit(), 0)

    def test_dropped_firmware_runs_again_when_it_is_rebuilt(self):
        screen = self.screen
        firmware = self.folder / self.write("固件 一/a.axf", (EXAMPLES / "counter.elf").read_bytes())
        screen.open(INSTALLED / "etsim.exe", "view", program="wine")
        screen.drop(firmware)
        screen.title("which part")
        screen.keys("Return")
        screen.title("a.axf .playing")
        wait_for(screen.has_light, "light")
        self.assertFalse(screen.has((0xFF, 0x64, 0x64)))
        shutil.copy(EXAMPLES / "hasty.elf", firmware)
        wait_for(
            lambda: screen.has((0xFF, 0x64, 0x64), (0, 664, 1180, 700)),
            "the new firmware's finding on the timeline",
        )
        self.assertEqual(screen.quit(), 0)
