// Arduino's Wire: an ET6142 read back, a wrong address, and a breath on an ET6296Y that
// ends with IRQ.
#include <Arduino.h>
#include <Wire.h>

namespace {

uint8_t send(uint8_t address, const char *bytes, uint8_t count) {
    Wire.beginTransmission(address);
    Wire.write(reinterpret_cast<const uint8_t *>(bytes), count);
    return Wire.endTransmission();
}

} // namespace

void setup() {
    Serial.begin(115200);
    pinMode(2, INPUT_PULLUP);
    Wire.begin();
    Wire.setClock(400000);
    send(0x32, "\x00\x01\x18\x04\x1F", 5);
    Wire.beginTransmission(0x32);
    Wire.write(0x10);
    for (int led = 0; led < 40; led++) {
        Wire.write(0xFF);
    }
    Wire.endTransmission();
    Wire.beginTransmission(0x32);
    Wire.write(2);
    Wire.endTransmission(false);
    Wire.requestFrom(0x32, 2);
    Serial.println(Wire.read(), HEX);
    Serial.println(Wire.read(), HEX);
    Serial.println(send(0x50, "", 1));
    send(0x63, "\x00\x24\x80\x00\xFE\xFF\xFF\xFF\xFF\xFF\x3F\x09", 12);
    send(0x63, "\x80\x00\x20\x1F", 4);
    send(0x63, "\x7F\x80", 2);
    const unsigned long start_us = micros();
    while (digitalRead(2) == HIGH) {
    }
    Serial.println((micros() - start_us + 500) / 1000);
}

void loop() {}
