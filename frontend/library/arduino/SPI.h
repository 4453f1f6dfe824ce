// Arduino's SPI, on an Uno's pins and with its clocks. Unless --wire says otherwise, SCK is CLK,
// MOSI is DIN and SS is STB. MISO reads high.
#ifndef ETSIM_ARDUINO_SPI_H
#define ETSIM_ARDUINO_SPI_H

#include "Arduino.h"

#define SPI_HAS_TRANSACTION 1

enum : uint8_t { SPI_MODE0 = 0x00, SPI_MODE1 = 0x04, SPI_MODE2 = 0x08, SPI_MODE3 = 0x0C };
enum : uint8_t {
    SPI_CLOCK_DIV4,
    SPI_CLOCK_DIV16,
    SPI_CLOCK_DIV64,
    SPI_CLOCK_DIV128,
    SPI_CLOCK_DIV2,
    SPI_CLOCK_DIV8,
    SPI_CLOCK_DIV32
};

class SPISettings {
  public:
    // The fastest clock that is not above `hz`.
    constexpr SPISettings(uint32_t hz = 4000000, uint8_t order = MSBFIRST, uint8_t mode = SPI_MODE0)
        : spi{F_CPU / 2, static_cast<uint8_t>(mode >> 2 & 3), order == LSBFIRST, SCK, MOSI} {
        while (spi.hz > hz && spi.hz > F_CPU / 128) {
            spi.hz /= 2;
        }
    }

  private:
    friend class SPIClass;
    etsim_spi spi;
};

class SPIClass {
  public:
    void begin() {
        etsim_board *board = etsim_adapter_board();
        etsim_wire_by_default(board, ETSIM_CLK, SCK);
        etsim_wire_by_default(board, ETSIM_DIN, MOSI);
        etsim_wire_by_default(board, ETSIM_STB, SS);
        if (!etsim_pin_has_mode(board, SS)) {
            digitalWrite(SS, HIGH);
        }
        pinMode(SS, OUTPUT);
        etsim_arduino::board_of(SCK);
        set(settings);
        pinMode(SCK, OUTPUT);
        pinMode(MOSI, OUTPUT);
    }
    void end() {}
    void usingInterrupt(uint8_t /*number*/) {}
    void beginTransaction(SPISettings chosen) {
        set(chosen);
    }
    void endTransaction() {}
    void setBitOrder(uint8_t order) {
        settings.spi.lsb_first = order == LSBFIRST;
    }
    void setDataMode(uint8_t mode) {
        settings.spi.mode = mode >> 2 & 3;
        set(settings);
    }
    void setClockDivider(uint8_t code) {
        constexpr uint32_t dividers[] = {4, 16, 64, 128, 2, 8, 32, 64};
        settings.spi.hz = F_CPU / dividers[code & 7];
    }

    uint8_t transfer(uint8_t value) {
        etsim_spi_send(etsim_adapter_board(), &settings.spi, &value, 8);
        etsim_wait(etsim_adapter_board(), ETSIM_US);
        return 0xFF;
    }
    uint16_t transfer16(uint16_t value) {
        transfer(settings.spi.lsb_first ? lowByte(value) : highByte(value));
        transfer(settings.spi.lsb_first ? highByte(value) : lowByte(value));
        return 0xFFFF;
    }
    void transfer(void *bytes, size_t count) {
        for (uint8_t *at = static_cast<uint8_t *>(bytes); count-- > 0; at++) {
            *at = transfer(*at);
        }
    }

  private:
    void set(SPISettings chosen) {
        settings = chosen;
        etsim_spi_send(etsim_adapter_board(), &settings.spi, nullptr, 0);
        etsim_wait(etsim_adapter_board(), ETSIM_US);
    }

    SPISettings settings;
};

inline thread_local SPIClass SPI;

#endif
