"""These tests run one firmware from every file format."""
import gzip
import struct
import subprocess

from images import FLASH, as_dfuse, as_uf2
from support import ETSIM, EXAMPLES, Case

OPTIONS = ["--mcu", "stm32f103c8", "--for", "400ms"]


class Formats(Case):
    def convert(self, kind, name):
        self.call("arm-none-eabi-objcopy", "-O", kind, EXAMPLES / "counter.elf", name)
        return (self.folder / name).read_bytes()

    def files(self):
        code = self.convert("binary", "c.bin")
        records = self.convert("ihex", "c.hex")
        return {
            "c.srec": self.convert("srec", "c.srec"),
            "c.uf2": as_uf2(code),
            "c.dfu": as_dfuse(code),
            "c.hex.gz": gzip.compress(records),
            "wide.hex": records.decode().encode("utf-16"),
        }

    def trace(self, image, *more):
        return self.etsim("arm", image, *OPTIONS, "--vcd", "-", *more).stdout

    def test_every_format_gives_the_trace_of_the_elf_file(self):
        expected = self.trace(EXAMPLES / "counter.elf")
        self.assertGreater(expected.count("#"), 100)
        for name, content in self.files().items():
            with self.subTest(name):
                self.assertTrue(self.trace(self.write(name, content)) == expected)
        self.assertTrue(self.trace("c.bin", "--at", hex(FLASH)) == expected)
        piped = subprocess.run(
            [ETSIM, "arm", "-", *OPTIONS, "--vcd", "-"],
            input=(EXAMPLES / "counter.elf").read_bytes(),
            capture_output=True,
            check=True,
        )
        self.assertTrue(piped.stdout.decode() == expected)
        redirected = self.call("sh", "-c", '"$@" <c.hex', "sh", *piped.args)
        self.assertTrue(redirected.stdout == expected)

    def test_a_file_that_is_cut_short_is_refused(self):
        for name, content in self.files().items():
            with self.subTest(name):
                self.write(name, content[: len(content) // 2 | 1])
                self.assertIn(name, self.etsim("arm", name, *OPTIONS, status=2).stderr)

    def test_the_part_is_found_and_not_guessed(self):
        self.convert("ihex", "c.hex")
        self.assertIn("--mcu stm32f1", self.etsim("arm", "c.hex", "--for", "400ms").stderr)
        self.write("idle.bin", struct.pack("<IIH", 0x20000400, FLASH + 9, 0xE7FE))
        self.assertIn("not clear which part", self.etsim("arm", "idle.bin", status=2).stderr)
