"""This module holds the paths, functions and base class that the end-to-end tests share."""
import json
import os
import pathlib
import signal
import subprocess
import tempfile
import time
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("ETSIM_BUILD", ROOT / "build")).resolve()
ETSIM = str(BUILD / "etsim")
EXAMPLES = BUILD / "examples"
SANITIZED = b"__asan_init" in pathlib.Path(ETSIM).read_bytes()
LIGHT = [{"write": "00 01"}, {"write": "10 FF"}, {"write": "03 1F"}]
# In a shell's background job it is ignored, and would be by every program that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)
os.environ["PATH"] += ":/usr/sbin"
os.environ["LSAN_OPTIONS"] = f"print_suppressions=0:suppressions='{ROOT}/tests/e2e/leaks.supp'"


def wait_for(condition, what):
    """The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + 60
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.02)
    return result


class Case(unittest.TestCase):
    """Each test has an empty folder to work in."""

    maxDiff = 2000

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="etsim test ")
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    def read(self, name):
        return (self.folder / name).read_text()

    def scenario(self, steps, chips="et6142", file="s.json", **top):
        chips = [{"type": chips}] if isinstance(chips, str) else chips
        lines = ",\n".join(map(json.dumps, steps))
        return self.write(
            file,
            json.dumps({"version": 1, **({"chips": chips} if chips else {}), **top})[:-1]
            + f', "steps": [\n{lines}\n]}}',
        )

    def call(self, *command, status=0, **options):
        done = subprocess.run(
            list(map(str, command)),
            cwd=self.folder,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=600,
            check=False,
            **options,
        )
        done.all = done.stdout + done.stderr
        self.assertEqual(done.returncode, status, done.all[-3000:])
        return done

    def etsim(self, *arguments, **options):
        return self.call(ETSIM, *arguments, **options)

    def start(self, *arguments, **options):
        process = subprocess.Popen([ETSIM, *map(str, arguments)], cwd=self.folder, **options)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def report(self, command, *arguments, **options):
        return json.loads(self.etsim(command, "--report", "-", *arguments, **options).stdout)

    def decode(self, *arguments, **options):
        return [
            json.loads(line)
            for line in self.etsim("decode", "--json", *arguments, **options).stdout.splitlines()
        ]


def codes(report):
    return sorted(
        {finding["code"] for finding in report["findings"] if finding["severity"] != "note"}
    )


def lit(report, chip=0):
    return [index for index, ma in enumerate(report["chips"][chip]["leds_ma"]) if ma > 0]
