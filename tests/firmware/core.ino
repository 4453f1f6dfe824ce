// The everyday core. It must print the same, and send the same, on the host and on an AVR.
#include <Arduino.h>
#include <SPI.h>
#include <Wire.h>
#include <avr/pgmspace.h>

static const uint8_t font[] PROGMEM = {B00000110, B01011011, B1001111, B01100110};
static const char greeting[] PROGMEM = "from flash";
static const char *const greetings[] PROGMEM = {greeting};
static volatile uint8_t interrupt_count;

static const struct Strobe {
    Strobe() {
        digitalWrite(SS, HIGH);
        pinMode(SS, OUTPUT);
    }
} strobe;

struct Shouter : Print {
    size_t write(uint8_t code) override {
        return Serial.write(toupper(code));
    }
};

template <class... Parts> static void say(Parts... parts) {
    const size_t counts[] = {(Serial.print(parts) + Serial.print(' '))...};
    Serial.println(counts[0]);
}

static void print_numbers() {
    const byte small = 3;
    char room[40];
    Serial.println(-1, HEX);
    Serial.println(200U, BIN);
    Serial.println(-2.71828, 3);
    Serial.println(99.999);
    Serial.println(2.5, 0);
    say(F("flash"), small, 'c', -7L, 4000000000UL, 1e10, NAN, true, 0.125F);
    say(min(7, small), max(small, 2.5), constrain(12, 0, 9), map(5, 0, 10, 100, 0), abs(-4),
        sq(small));
    say(word(1, 2), highByte(0x1234), _BV(3), bit(20), B0, B101, B11111111);
    say(itoa(-255, room, 16));
    say(dtostrf(-3.14159, 8, 3, room),
        strcpy_P(room + 20, reinterpret_cast<const char *>(pgm_read_word(&greetings[0]))));
    for (int i = 0; i < 6; i++) {
        say(i < 3 ? random(1000) : random(-50, 50));
        randomSeed(i == 3 ? 42 : 0);
    }
    Shouter().println(F("quiet"));
}

static void print_strings() {
    String text = String("  t=") + 21 + '.' + 5UL + F(" C ") + 1.5 + " ";
    say(text.length(), text);
    text.trim();
    text.replace("1", "one");
    text.toUpperCase();
    say(text, text.indexOf('E'), text.lastIndexOf("ONE"), text.indexOf('#'), text.substring(5, 2),
        text.substring(99));
    text.remove(1, 4);
    text.setCharAt(0, '7');
    say(text, text.toInt(), text.startsWith("7."), text.endsWith("5"), text == "x",
        "a" + text < "b", text[99] == 0);
    say(String(255, HEX), String(-5), String(-2, HEX), String(0.125, 2), String(7.0, 0),
        String('x'), String("-1.5e1").toFloat());
}

static void frame(uint8_t command, size_t digits) {
    SPI.beginTransaction(SPISettings(600000, LSBFIRST, SPI_MODE3));
    digitalWrite(SS, LOW);
    SPI.transfer(command);
    for (size_t i = 0; i < digits; i++) {
        SPI.transfer16(pgm_read_byte_near(font + i));
    }
    digitalWrite(SS, HIGH);
    SPI.endTransaction();
}

static void set(uint8_t first, const char *bytes, size_t count) {
    Wire.beginTransmission(0x63);
    Wire.write(first);
    Wire.write(bytes, count);
    Wire.endTransmission();
}

// One breath of LED 0, whose end pulls IRQ low.
static void wait_for_a_breath() {
    const char zeros[31] = {};
    set(0x00, "\x24\x80", 2);
    set(0x02, zeros, 31);
    set(0x21, zeros, 31);
    set(0x80, "\x00\x20\x01", 3);
    set(0x0A, "\x09", 1);
    pinMode(2, INPUT_PULLUP);
    attachInterrupt(
        digitalPinToInterrupt(2), [] { interrupt_count++; }, FALLING);
    set(0x7F, "\x80", 1);
    say(interrupt_count);
    while (interrupt_count == 0) {
    }
    say(interrupt_count, digitalRead(2));
}

void setup() {
    Serial.begin(115200);
    print_numbers();
    print_strings();
    SPI.begin();
    frame(0x00, 0);
    frame(0x40, 0);
    frame(0xC0, sizeof font);
    frame(0x8F, 0);
    pinMode(7, INPUT_PULLUP);
    say(shiftIn(7, 6, LSBFIRST));
    Wire.begin();
    wait_for_a_breath();
    say(Wire.requestFrom(0x50, 1), Wire.available());
}

void loop() {}
