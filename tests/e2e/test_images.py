"""These tests run one firmware from every file format."""
import gzip
import struct
import subprocess
import zlib

from support import ETSIM, EXAMPLES, Case

FLASH = 0x08000000
OPTIONS = ["--mcu", "stm32f103c8", "--for", "400ms"]


def as_uf2(code):
    pieces = [code[at : at + 256] for at in range(0, len(code), 256)]
    return b"".join(
        struct.pack("<4s7I", b"UF2\n", 0x9E5D5157, 0, FLASH + 256 * n, 256, n, len(pieces), 0)
        + piece.ljust(476, b"\xff")
        + struct.pack("<I", 0x0AB16F30)
        for n, piece in enumerate(pieces)
    )


def as_dfuse(code):
    element = struct.pack("<II", FLASH, len(code)) + code
    target = struct.pack("<6sBI255sII", b"Target", 0, 0, b"", len(element), 1) + element
    body = struct.pack("<5sBIB", b"DfuSe", 1, 11 + len(target), 1) + target
    body += struct.pack("<4H3sB", 0, 0xDF11, 0x0483, 0x011A, b"UFD", 16)
    return body + struct.pack("<I", zlib.crc32(body) ^ 0xFFFFFFFF)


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
