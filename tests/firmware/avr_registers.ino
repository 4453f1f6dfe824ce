// Drivers that use the registers directly: a polled TWI, the SPI, and I2C bit-banged far too fast.
#include <Arduino.h>

namespace {

void twi(uint8_t control) {
    TWCR = control | _BV(TWINT) | _BV(TWEN);
    while (!(TWCR & _BV(TWINT))) {
    }
    Serial.print(TWSR, HEX);
    Serial.print(' ');
}

void polled_twi() {
    TWBR = 72;
    twi(_BV(TWSTA));
    TWDR = 0x64;
    twi(0);
    TWDR = 0x02;
    twi(0);
    twi(_BV(TWSTA));
    TWDR = 0x65;
    twi(0);
    twi(_BV(TWEA));
    twi(0);
    twi(_BV(TWSTA));
    TWDR = 0xA0;
    twi(0);
    TWCR = _BV(TWINT) | _BV(TWSTO) | _BV(TWEN);
    while (TWCR & _BV(TWSTO)) {
    }
    TWCR = 0;
}

void spi_frame(const char *bytes, uint8_t count) {
    digitalWrite(SS, LOW);
    for (uint8_t i = 0; i < count; i++) {
        SPDR = bytes[i];
        while (!(SPSR & _BV(SPIF))) {
        }
    }
    digitalWrite(SS, HIGH);
}

// Open-drain, with the pull-up on while SDA is let go.
bool banged_address(uint8_t byte) {
    DDRC |= _BV(PC4);
    for (uint8_t bit = 0; bit < 9; bit++, byte <<= 1) {
        DDRC |= _BV(PC5);
        if (bit == 8 || (byte & 0x80)) {
            DDRC &= ~_BV(PC4);
        } else {
            DDRC |= _BV(PC4);
        }
        DDRC &= ~_BV(PC5);
    }
    PORTC |= _BV(PC4);
    return !(PINC & _BV(PC4));
}

} // namespace

void setup() {
    Serial.begin(115200);
    polled_twi();
    PORTB = _BV(PB2);
    DDRB = _BV(PB2) | _BV(PB3) | _BV(PB5);
    SPCR = _BV(SPE) | _BV(MSTR) | _BV(DORD) | _BV(CPOL) | _BV(CPHA) | _BV(SPR0);
    delay(200);
    spi_frame("\xC0\x06\x00\x5B\x00\x4F\x00\x66", 8);
    SPCR = _BV(SPE) | _BV(MSTR) | _BV(DORD) | _BV(SPR0);
    spi_frame("\x8F", 1);
    delay(100);
    Serial.println(banged_address(0x64) ? "ACK" : "NACK");
}

void loop() {}
