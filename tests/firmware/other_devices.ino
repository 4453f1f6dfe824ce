// Bit-banged I2C on two buses, with an ET6142 at the same address on each, and another device at
// 0x68. CLK and DIN are shared between an ET1616 and a device that pin 7 selects.
#include <Arduino.h>

struct i2c_bus {
    uint8_t scl, sda;
};

static const i2c_bus first = {2, 3};
static const i2c_bus second = {4, 5};
enum { OTHER_SELECT = 7, DIN_PIN = 8, CLK_PIN = 9, STB_PIN = 10, LED_DRIVER = 0x32, SENSOR = 0x68 };

static void set_line(uint8_t pin, bool level) {
    pinMode(pin, level ? INPUT : OUTPUT);
    delayMicroseconds(5);
}

// With `releases_late`, SDA keeps the last bit until SCL has risen for the acknowledge.
static bool send_byte(i2c_bus bus, uint8_t byte, bool releases_late) {
    for (uint8_t mask = 0x80; mask != 0; mask >>= 1) {
        set_line(bus.sda, byte & mask);
        set_line(bus.scl, true);
        set_line(bus.scl, false);
    }
    if (!releases_late) {
        set_line(bus.sda, true);
    }
    set_line(bus.scl, true);
    set_line(bus.sda, true);
    const bool is_acknowledged = digitalRead(bus.sda) == LOW;
    set_line(bus.scl, false);
    return is_acknowledged;
}

static void send_message(i2c_bus bus, uint8_t address, uint8_t reg, uint8_t value,
                         bool releases_late) {
    const uint8_t bytes[] = {(uint8_t)(address << 1), reg, value};
    set_line(bus.sda, false);
    set_line(bus.scl, false);
    for (const uint8_t byte : bytes) {
        Serial.print(send_byte(bus, byte, releases_late) ? "A" : "N");
    }
    set_line(bus.sda, false);
    set_line(bus.scl, true);
    set_line(bus.sda, true);
    Serial.print(" ");
}

static void light(i2c_bus bus, uint8_t led_register) {
    send_message(bus, LED_DRIVER, 0x00, 0x01, false);
    send_message(bus, LED_DRIVER, led_register, 0xFF, false);
    send_message(bus, LED_DRIVER, 0x03, 0x1F, false);
}

static void send_frame(uint8_t select, uint8_t byte) {
    digitalWrite(select, LOW);
    shiftOut(DIN_PIN, CLK_PIN, LSBFIRST, byte);
    digitalWrite(select, HIGH);
}

void setup() {
    Serial.begin(115200);
    for (uint8_t pin = OTHER_SELECT; pin <= STB_PIN; pin++) {
        digitalWrite(pin, pin == OTHER_SELECT || pin == STB_PIN);
        pinMode(pin, OUTPUT);
    }
    delay(250);
    send_frame(STB_PIN, 0x44);
    send_frame(OTHER_SELECT, 0x55);
    light(first, 0x10);
    light(second, 0x12);
    send_message(first, SENSOR, 0x10, 0x20, true);
    send_message(second, SENSOR, 0x10, 0x20, true);
}

void loop() {
    delay(100);
}
