// A sketch that lights one LED and then spins without a call, for the DLL.
#include <Arduino.h>
#include <Wire.h>
#include <etsim.h>

static volatile bool is_idle = true;

static void write_register(uint8_t address, uint8_t value) {
    Wire.beginTransmission(0x32);
    Wire.write(address);
    Wire.write(value);
    Wire.endTransmission();
}

void setup() {
    Wire.begin();
    write_register(0x00, 0x01);
    write_register(0x10, 0xFF);
    write_register(0x03, 0x1F);
}

void loop() {
    while (is_idle) {
    }
}

int main(int argc, char **argv) {
    return etsim_main(argc, argv, "et6142", setup, loop);
}
