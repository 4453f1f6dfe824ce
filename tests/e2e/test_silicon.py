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
                first = {"L0": "16 ", "L4": "8000 ", "G4": "5 "}.get(family, "")
                self.assertEqual(done.stdout, f"{first}{crc_of_word(0x12345678)} ")
                self.assertAlmostEqual(
                    json.loads(self.read("r"))["time_ns"] / 1e6, 10_000 / mhz, delta=0.3
                )

    def test_details_from_the_reference_manuals(self):
        for family, core, mcu, output, errors in [
            ("F4", "m4f", "stm32f429zi", "erased half locked unlocked", ["dma-error"]),
            ("G0", "m0+", "stm32g071rb", ">8 ", []),
            ("F0", "m0", "stm32f030c8", "acknowledged", []),
        ]:
            with self.subTest(mcu):
                done = self.etsim(
                    "arm",
                    arm.build(self.folder, "details", f"-D{family}", core=core),
                    *(
                        "--mcu",
                        mcu,
                        "--chip",
                        "et6142",
                        "--wire",
                        "scl=PB6,sda=PB7",
                        "--report",
                        "r",
                    ),
                    status=len(errors),
                )
                findings = json.loads(self.read("r"))["findings"]
                self.assertEqual(done.stdout, output)
                self.assertEqual(
                    [one["code"] for one in findings if one["severity"] == "error"], errors
                )


class Avr(Case):
    SERIAL = """
        #include <avr/io.h>
        int main(void) {
            UBRRL = 12;
            UCSRC = 0x86;
            UCSRB = 1 << TXEN;
            for (;;) { while (!(UCSRA & 1 << UDRE)) {} UDR = 'x'; }
        }"""
    WAITS_FOR_THE_BUS = """
        #include <avr/io.h>
        #include <util/delay.h>
        enum { SCL = 1 << 2, SDA = 1 << 3 };
        static void set(uint8_t pin, uint8_t level) {
            DDRD = level ? DDRD & ~pin : DDRD | pin;
            while (level && pin == SCL && !(PIND & SCL)) {}
            _delay_us(5);
        }
        static void put(uint8_t byte) {
            for (uint8_t bit = 0x80; bit; bit >>= 1) {
                set(SDA, byte & bit); set(SCL, 1); set(SCL, 0);
            }
            set(SDA, 1); set(SCL, 1);
            while (PIND & SDA) {}
            set(SCL, 0);
        }
        static void write(uint8_t address, uint8_t value) {
            set(SDA, 0); set(SCL, 0);
            put(0x32 << 1); put(address); put(value);
            set(SDA, 0); set(SCL, 1); set(SDA, 1);
        }
        int main(void) {
            _delay_ms(5); write(0x00, 0x01); write(0x10, 0xFF); write(0x03, 0x1F);
            for (;;) {}
        }"""
    SPLITS_ITS_FRAMES = """
        #include <avr/io.h>
        #include <util/delay.h>
        static void set(uint8_t levels) { PORTD = levels; _delay_us(2); }
        static void send(uint16_t bits, uint8_t count) {
            for (; count; count--, bits >>= 1) { set(bits << 4 & 16); set((bits << 4 & 16) | 8); }
            set(12);
        }
        int main(void) {
            PORTD = 12; DDRD = 28; send(0x44, 8);
            for (uint8_t i = 0; i < 4; i++) { send(0xC0 + 2 * i, 8); send(0x0644, 16); }
            send(0x8F, 8);
            for (;;) {}
        }"""

    def build(self, source, mcu):
        self.call(
            "avr-gcc",
            f"-mmcu={mcu}",
            "-DF_CPU=16000000",
            "-Os",
            self.write("t.c", source),
            "-o",
            "t.elf",
        )
        return "t.elf"

    def test_the_usart_whose_two_registers_share_an_address(self):
        """8 MHz / 16 / 13 is 38462 baud, and a character has ten bits."""
        done = self.etsim(
            "avr",
            self.build(self.SERIAL, "atmega16"),
            *("--mcu", "ATmega16A", "--hz", "8M", "--chip", "et1616", "--for", "1s"),
        )
        self.assertAlmostEqual(done.stdout.count("x"), 3846, delta=40)

    def test_wiring_of_a_driver_that_waits_for_pull_ups_and_for_the_acknowledge(self):
        done = self.etsim(
            "avr", self.build(self.WAITS_FOR_THE_BUS, "atmega328p"), "--for", "100ms", "--strict"
        )
        self.assertRegex(done.stderr, "--chip et6142,addr_pin=gnd --wire scl=PD2,sda=PD3")

    def test_wiring_of_a_driver_that_sends_the_address_in_a_frame_of_its_own(self):
        done = self.etsim("avr", self.build(self.SPLITS_ITS_FRAMES, "atmega328p"), "--for", "10ms")
        self.assertIn("taking --chip et1616 --wire clk=PD3,din=PD4,stb=PD2", done.stderr)
