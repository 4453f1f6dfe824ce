"""These tests cover AVR binaries and the procedure for 8051 programs."""
import shutil

from support import ETSIM, EXAMPLES, ROOT, Case, codes, lit

WIRES = "stb=PB2,clk=PB1,din=PB0"


class Avr(Case):
    def test_the_clock_as_elf_and_hex(self):
        self.call("avr-objcopy", "-O", "ihex", EXAMPLES / "clock.elf", "clock.hex")
        for image in (EXAMPLES / "clock.elf", "clock.hex"):
            done = self.etsim(
                "avr", image, "--chip", "et1616", "--wire", WIRES, "--for", "2.5s", "--strict"
            )
            self.assertEqual(done.stdout, "clock started\n")
            self.assertIn("|_| |_| |_| |_ ", done.stderr)

    def test_in_scenarios(self):
        steps = [
            {"expect": {"text": "0000", "within": "300ms"}},
            {"expect": {"text": "0000", "holds": "700ms"}},
            {"wait": "200ms"},
            {"expect": {"text": "0001", "no_findings": True}},
        ]
        self.scenario(
            steps,
            "et1616",
            firmware={"avr": str(EXAMPLES / "clock.elf"), "wire": "stb=10,clk=9,din=8"},
        )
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
        for arguments, words in [
            ([ETSIM], "not a linked AVR"),
            (["cut.elf"], "cut short"),
            ([clock, "--mcu", "z80"], "no processor"),
            ([clock, "--wire", "stb=PK1"], "no pin PK1"),
        ]:
            self.assertIn(words, self.etsim("avr", *arguments, "--chip", "et1616", status=2).stderr)
        shutil.copy(ETSIM, self.folder)
        self.assertIn(
            "libsimavr-dev",
            self.call("./etsim", "avr", clock, "--chip", "et1616", status=2, env={}).stderr,
        )


PRELUDE = (
    "\n"
    "#include <avr/interrupt.h>\n"
    "#include <avr/power.h>\n"
    "#include <avr/sleep.h>\n"
    "#include <avr/wdt.h>\n"
    "#include <util/delay.h>\n"
    "#ifdef UDR0\n"
    "static void say(char c) { UCSR0B = 8; while (!(UCSR0A & 0x20)); UDR0 = c; }\n"
    "#endif\n"
    "static void frame(void (*put)(uint8_t), uint8_t a, int b) { PORTB &= ~STB; _delay_us(2); "
    "put(a); if (b >= 0) put(b); _delay_us(2); PORTB |= STB; _delay_us(2); }\n"
    "static void show(void (*put)(uint8_t), uint8_t segments) { frame(put, 0, -1); "
    "frame(put, 0x40, -1); frame(put, 0xC0, segments); frame(put, 0x8F, -1); }\n"
    "static void bang(uint8_t v) { for (uint8_t i = 8; i--; v >>= 1) { "
    "PORTB = (PORTB & ~3) | (v & 1); _delay_us(2); PORTB |= 2; _delay_us(2); } }\n"
)
DISPLAY = ["--chip", "et1616,ram=zero", "--wire", WIRES]


class Peripherals(Case):
    """The expected behaviour is that of the ATmega328P's and the ATtiny85's datasheets."""

    def build(self, code, mcu="atmega328p", stb=4):
        self.call(
            "avr-gcc",
            "-Os",
            f"-mmcu={mcu}",
            "-DF_CPU=16000000",
            f"-DSTB={stb}",
            self.write("a.c", PRELUDE + code),
            "-o",
            "a.elf",
        )
        return "a.elf"

    def test_ports_work_after_a_watchdog_reset_awake_or_asleep(self):
        for wait in ("", "cli(); set_sleep_mode(SLEEP_MODE_PWR_DOWN); sleep_mode();"):
            image = self.build(
                "int main(void) { uint8_t again = MCUSR & 8; MCUSR = 0; wdt_disable(); PORTB = 7; "
                "DDRB = 7; _delay_ms(1); show(bang, again ? 3 : 1);"
                "if (!again) { wdt_enable(WDTO_60MS); %s } for (;;); }" % wait
            )
            self.assertEqual(
                [
                    len(lit(self.report("avr", image, *DISPLAY, "--for", time)))
                    for time in ("60ms", "70ms")
                ],
                [1, 2],
            )

    def test_power_down_stops_the_timers_and_not_the_watchdog(self):
        image = self.build(
            "ISR(TIMER0_OVF_vect) {} ISR(WDT_vect) {}\n"
            "            int main(void) { PORTB = 7; DDRB = 7; show(bang, 1); TCCR0B = 3; "
            "TIMSK0 = 1; WDTCSR = 0x18; WDTCSR = 0x46; sei();\n"
            "                set_sleep_mode(SLEEP_MODE_PWR_DOWN); sleep_cpu(); show(bang, 3); "
            "sleep_mode(); show(bang, TCNT0 < 250 ? 7 : 0); for (;;); }"
        )
        self.assertEqual(
            [
                len(lit(self.report("avr", image, *DISPLAY, "--for", time)))
                for time in ("1020ms", "1030ms")
            ],
            [2, 3],
        )

    def test_the_prescaler_slows_the_clock_only_when_unlocked(self):
        image = self.build(
            "int main(void) { PORTB = 7; DDRB = 7; CLKPR = 8; _delay_ms(100); "
            "clock_prescale_set(clock_div_16); _delay_ms(20); show(bang, 1); for (;;); }"
        )
        self.assertEqual(
            [
                len(lit(self.report("avr", image, *DISPLAY, "--for", time)))
                for time in ("420ms", "430ms")
            ],
            [0, 1],
        )

    def test_spi_needs_its_pins_and_its_clock(self):
        for start, count, finding in [
            ("DDRB = 0x2C", 1, []),
            ("DDRB = 4", 0, ["no-traffic"]),
            ("DDRB = 0x2C; power_spi_disable()", 0, ["clock-off", "no-traffic"]),
        ]:
            image = self.build(
                "static void spi(uint8_t v) { SPDR = v; while (!(SPSR & 0x80)); } "
                "int main(void) { PORTB = 0x2C; %s; SPCR = 0x7E; show(spi, 1); for (;;); }" % start
            )
            report = self.report("avr", image, "--chip", "et1616,ram=zero", "--for", "10ms")
            self.assertEqual((len(lit(report)), codes(report)), (count, finding))

    def test_what_is_not_modelled_is_said(self):
        for code, words in [
            ("power_timer1_disable();", "PRR"),
            ("sei(); set_sleep_mode(SLEEP_MODE_PWR_SAVE); sleep_mode();", "power-save"),
        ]:
            self.assertIn(
                words,
                self.etsim(
                    "avr",
                    self.build("int main(void) { %s for (;;); }" % code),
                    *DISPLAY,
                    "--for",
                    "1ms",
                ).stderr,
            )

    def test_a_low_level_interrupts_for_as_long_as_it_lasts_and_wakes(self):
        image = self.build(
            "static volatile uint8_t n; ISR(INT0_vect) { if (++n == 3) EIMSK = 0; }\n"
            "            int main(void) { PORTB = 7; DDRB = 7; PORTD = 4; sei(); _delay_ms(5); "
            "EIMSK = 1; set_sleep_mode(SLEEP_MODE_PWR_DOWN); if (PIND & 4) sleep_mode(); "
            "_delay_ms(1); show(bang, n); for (;;); }"
        )
        self.assertEqual(
            len(lit(self.report("avr", image, *DISPLAY, "--set", "PD2=0", "--for", "10ms"))), 2
        )
        steps = [
            {"expect": {"lit": [], "holds": "1s"}},
            {"set": {"PD2": 0}},
            {"wait": "10ms"},
            {"expect": {"lit": [1, 2]}},
        ]
        self.etsim(
            "run",
            self.scenario(
                steps, [{"type": "et1616", "ram": "zero"}], firmware={"avr": image, "wire": WIRES}
            ),
        )

    def test_a_released_pin_reads_its_wire(self):
        image = self.build(
            "int main(void) { say('0' + (PINB & 7)); DDRB = 7; say('0' + (PINB & 7)); DDRB = 0; "
            "say('0' + (PINB & 7)); say(10); for (;;); }"
        )
        self.assertEqual(self.etsim("avr", image, *DISPLAY, "--for", "50ms").stdout, "707\n")

    def test_the_usi_with_two_wires_and_with_three(self):
        image = self.build(
            "\n"
            "            static uint8_t clock(uint8_t bits) { USISR = 0xF0 | (16 - 2 * bits); "
            "while (!(USISR & 0x40)) { _delay_us(5); USICR = 0x2B; } return USIDR; }\n"
            "            static uint8_t put(uint8_t v) { USIDR = v; clock(8); USIDR = 0xFF; "
            "return !(clock(1) & 1); }\n"
            "            static uint8_t send(uint8_t address, const char *b, uint8_t n) {\n"
            "                USIDR = 0xFF; PORTB &= ~1; _delay_us(5); PORTB &= ~4; _delay_us(1); "
            "PORTB |= 1;\n"
            "                uint8_t ok = put(address); while (ok && n--) ok = put(*b++);\n"
            "                PORTB &= ~1; USIDR = 0xFF; _delay_us(5); PORTB |= 4; _delay_us(5); "
            "PORTB |= 1; _delay_us(5); return ok; }\n"
            "            int main(void) { PORTB = 5; USIDR = 0xFF; USICR = 0x28; DDRB = 5; "
            "_delay_ms(1);\n"
            '                if (!send(0xA0, "", 0) && send(0x64, "\\0\\1\\x18\\4\\x1F", 5)) '
            'send(0x64, "\\x12\\xFF", 2); for (;;); }',
            "attiny85",
        )
        self.assertEqual(lit(self.report("avr", image, "--chip", "et6142", "--for", "20ms")), [2])
        image = self.build(
            "static void usi(uint8_t v) { USIDR = __builtin_avr_insert_bits(0x01234567, v, 0); "
            "USISR = 0x40; while (!(USISR & 0x40)) { _delay_us(2); USICR = 0x1B; } }\n"
            "            int main(void) { PORTB = 8; DDRB = 0x0E; USICR = 0x18; _delay_ms(1); "
            "show(usi, 0x0B); for (;;); }",
            "attiny85",
            8,
        )
        self.assertEqual(
            lit(
                self.report(
                    "avr",
                    image,
                    "--chip",
                    "et1616,ram=zero",
                    "--wire",
                    "stb=PB3,clk=PB2,din=PB1",
                    "--for",
                    "20ms",
                    "--strict",
                )
            ),
            [0, 1, 3],
        )


class Ucsim(Case):
    def test_the_trace_of_an_8051_replays(self):
        example = ROOT / "scenarios/firmware/digits"
        self.call("sdcc", example / "digits.c")
        self.call("s51", "-X", "12M", "digits.ihx", input=(example / "record.txt").read_text())
        self.assertEqual(
            [message["data"] for message in self.decode("digits.vcd")],
            [[0], [0x40], [0xC0, 6, 0, 0x5B, 0, 0x4F, 0, 0x66, 0], [0x8F]],
        )
        self.assertEqual(len(lit(self.report("replay", "digits.vcd", "--strict"))), 2 + 5 + 5 + 4)
