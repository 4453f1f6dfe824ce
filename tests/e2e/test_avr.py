"""AVR binaries."""
import shutil

from support import ETSIM, EXAMPLES, ROOT, Case, codes, lit

WIRES = "stb=PB2,clk=PB1,din=PB0"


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
