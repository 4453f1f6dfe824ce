/* What the ESP-IDF adapter keeps for a board. */
#ifndef ETSIM_ESP_IDF_ETSIM_ESP_H
#define ETSIM_ESP_IDF_ETSIM_ESP_H

#include "esp_err.h"

enum { ETSIM_ESP_PINS = 49, ETSIM_ESP_I2C_PORTS = 2, ETSIM_ESP_SPI_HOSTS = 3 };

typedef struct {
    uint64_t unreadable_pins;
    uint8_t triggers[ETSIM_ESP_PINS];
    struct {
        void (*call)(void *context);
        void *context;
    } handlers[ETSIM_ESP_PINS];
    void *task_end; /* a jmp_buf, while a task that was created runs */
    uint8_t log_cut;
    struct {
        bool installed, is_astray;
        uint32_t hz;
    } i2c[ETSIM_ESP_I2C_PORTS];
    struct {
        bool installed;
        int clock_pin, data_pin;
    } spi[ETSIM_ESP_SPI_HOSTS];
} etsim_esp_state;

static_assert(sizeof(etsim_esp_state) <= ETSIM_ADAPTER_STATE_SIZE, "it fits");

static inline etsim_esp_state *etsim_esp(void) {
    return (etsim_esp_state *)etsim_adapter_state(etsim_adapter_board());
}

/* Whether --wire has the board's bus on other pins than these. */
static inline bool etsim_esp_is_astray(int scl_pin, int sda_pin) {
    const int scl = etsim_wired_pin(etsim_adapter_board(), ETSIM_SCL);
    const int sda = etsim_wired_pin(etsim_adapter_board(), ETSIM_SDA);
    return (scl != ETSIM_NO_PIN && scl != scl_pin) || (sda != ETSIM_NO_PIN && sda != sda_pin);
}

/* One I2C message, which a timeout cuts short. `refused` is the result if it is not acknowledged. */
static inline esp_err_t etsim_esp_message(int port, uint32_t hz, uint8_t address,
                                          const uint8_t *written, uint8_t *read, size_t count,
                                          bool stop, uint64_t timeout_ns, esp_err_t refused) {
    etsim_board *board = etsim_adapter_board();
    if (etsim_esp()->i2c[port].is_astray) {
        etsim_say_once("an I2C port is on other pins than --wire gives for scl and sda, "
                       "so nothing answers on it");
        etsim_wait(board, 10 * ETSIM_S / hz);
        return refused;
    }
    etsim_i2c_set_hz(board, hz);
    const size_t room = etsim_i2c_room(board, timeout_ns);
    const size_t sent = count < room ? count : room;
    const etsim_i2c_result result =
        etsim_i2c_message(board, address, written, read, sent, stop || sent < count);
    if (result == ETSIM_I2C_OK && sent < count) {
        etsim_note_dropped(board, address, sent, count,
                           "the call's timeout expired. Use a longer timeout");
        return ESP_ERR_TIMEOUT;
    }
    return result == ETSIM_I2C_OK          ? ESP_OK
           : result == ETSIM_I2C_BUS_STUCK ? ESP_ERR_TIMEOUT
                                           : refused;
}

#endif
