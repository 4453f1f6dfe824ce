"""These tests check that firmware passes or fails in etsim as it does on a real processor."""
import json

import arm
from support import Case

CRC_POLYNOMIAL = 0x104C11DB7


def crc_of_word(word):
    """The CRC unit divides by the Ethernet polynomial, and starts with all ones."""
    remainder = word ^ 0xFFFFFFFF
    for _ in range(32):
        remainder <<= 1
        if remainder >> 32:
            remainder ^= CRC_POLYNOMIAL
    return remainder


class Twins(Case):
    def run_twin(self, image, case, is_wrong):
        done = self.etsim(
            "arm",
            image,
            *("--mcu", "stm32f103rg", "--chip", "et1616", "--wire", "stb=PA4,clk=PA5,din=PA7"),
            *("--set", f"0x40007000={case},0x40007004={is_wrong},PA0=1", "--for", "100ms"),
            *("--strict", "--allow", "no-traffic", "--report", "r"),
            status=is_wrong,
        )
        findings = json.loads(self.read("r"))["findings"]
        done.findings = [one for one in findings if one["code"] != "no-traffic"]
        return done

    def test_each_mistake_gets_one_finding_and_its_twin_gets_none(self):
        image = arm.build(self.folder, "twins")
        for case, (code, words, wrong_output, right_output) in enumerate(
            [
                ("stack-overflow", "beginning with variables", "", ""),
                ("clock-too-fast", "wait state", "", ""),
                ("clock-too-fast", "36 MHz", "", ""),
                ("dma-error", "0x30000000", "0 ", "77 "),
                ("flash-error", "0x08008000", "1000 ", "2000 "),
                ("analog-pin", "PA0", "", "high"),
                ("reset-loop", "reset loop", "", ""),
                ("firmware-stopped", "SysTick", "15 ", "15 "),
            ]
        ):
            with self.subTest(code):
                wrong = self.run_twin(image, case, 1)
                self.assertEqual([one["code"] for one in wrong.findings], [code])
                self.assertIn(words, wrong.findings[0]["message"])
                self.assertRegex(wrong.findings[0]["source"][0]["file"], r"twins\.c$")
                self.assertEqual(wrong.stdout, wrong_output)
                right = self.run_twin(image, case, 0)
                self.assertEqual((right.findings, right.stdout), ([], right_output))

    def test_the_mpu_guards_its_region_only(self):
        image = arm.build(self.folder, "twins")
        wrong = self.run_twin(image, 8, 1)
        self.assertEqual(wrong.stdout, "beside 3 ")
        self.assertRegex(wrong.stderr, r"HardFault.*0x200020FC.*MPU")
        self.assertEqual(self.run_twin(image, 8, 0).stdout, "beside inside")


class Families(Case):
    def test_the_clock_and_the_crc_unit(self):
        for family, core, mcu, mhz in [
            ("L0", "m0+", "STM32L053R8T6", 32),
            ("L4", "m4f", "stm32l476rg", 80),
            ("G4", "m4f", "stm32g431kb", 150),
            ("F3", "m4f", "stm32f303vc", 64),
            ("F3", "m4f", "gd32f303cc", 64),
        ]:
            with self.subTest(mcu):
                done = self.etsim(
                    "arm",
                    arm.build(self.folder, "families", f"-D{family}", core=core),
                    *("--mcu", mcu, "--chip", "et1616", "--wire", "stb=PA4,clk=PA5,din=PA7"),
                    *("--strict", "--allow", "no-traffic", "--report", "r", "--set", "adc=1000"),
                )
                first = {"L0": "16 ", "L4": "8000 "}.get(family, "")
                self.assertEqual(done.stdout, f"{first}{crc_of_word(0x12345678)} ")
                self.assertAlmostEqual(
                    json.loads(self.read("r"))["time_ns"] / 1e6, 10_000 / mhz, delta=0.3
                )
