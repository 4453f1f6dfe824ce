/* ESP-IDF's I2C controller, as of version 5.2. */
#ifndef ETSIM_ESP_IDF_DRIVER_I2C_MASTER_H
#define ETSIM_ESP_IDF_DRIVER_I2C_MASTER_H

#include <driver/i2c_types.h>

typedef struct {
    i2c_port_num_t i2c_port; /* -1 for any that is free */
    gpio_num_t sda_io_num, scl_io_num;
    i2c_clock_source_t clk_source;
    uint8_t glitch_ignore_cnt;
    int intr_priority;
    size_t trans_queue_depth;
    struct {
        uint32_t enable_internal_pullup : 1, allow_pd : 1;
    } flags;
} i2c_master_bus_config_t;

typedef struct {
    i2c_addr_bit_len_t dev_addr_length;
    uint16_t device_address;
    uint32_t scl_speed_hz, scl_wait_us;
    struct {
        uint32_t disable_ack_check : 1;
    } flags;
} i2c_device_config_t;

typedef struct i2c_master_bus_t *i2c_master_bus_handle_t;
typedef struct i2c_master_dev_t {
    int port;
    i2c_device_config_t config;
} * i2c_master_dev_handle_t;

/* A bus's handle is its port's number, plus one. */
static inline esp_err_t i2c_new_master_bus(const i2c_master_bus_config_t *config,
                                           i2c_master_bus_handle_t *bus) {
    const int port = config->i2c_port == -1 ? etsim_esp()->i2c[0].installed : config->i2c_port;
    if (port < 0 || port >= I2C_NUM_MAX || !etsim_esp_can_drive(config->sda_io_num) ||
        !etsim_esp_can_drive(config->scl_io_num)) {
        return ESP_ERR_INVALID_ARG;
    }
    if (etsim_esp()->i2c[port].installed) {
        return ESP_ERR_INVALID_STATE;
    }
    etsim_esp()->i2c[port].installed = true;
    etsim_esp()->i2c[port].is_astray = etsim_esp_is_astray(config->scl_io_num, config->sda_io_num);
    *bus = (i2c_master_bus_handle_t)(uintptr_t)(port + 1);
    return ESP_OK;
}

static inline esp_err_t i2c_master_bus_reset(i2c_master_bus_handle_t bus) {
    return bus != NULL ? ESP_OK : ESP_ERR_INVALID_ARG;
}

static inline esp_err_t i2c_del_master_bus(i2c_master_bus_handle_t bus) {
    if (bus != NULL) {
        etsim_esp()->i2c[(uintptr_t)bus - 1].installed = false;
    }
    return i2c_master_bus_reset(bus);
}

static inline esp_err_t i2c_master_bus_add_device(i2c_master_bus_handle_t bus,
                                                  const i2c_device_config_t *config,
                                                  i2c_master_dev_handle_t *device) {
    if (bus == NULL || config->scl_speed_hz == 0 || config->dev_addr_length != I2C_ADDR_BIT_LEN_7) {
        return ESP_ERR_INVALID_ARG;
    }
    *device = (i2c_master_dev_handle_t)malloc(sizeof **device);
    if (*device == NULL) {
        return ESP_ERR_NO_MEM;
    }
    (*device)->port = (int)(uintptr_t)bus - 1;
    (*device)->config = *config;
    return ESP_OK;
}

static inline esp_err_t i2c_master_bus_rm_device(i2c_master_dev_handle_t device) {
    free(device);
    return ESP_OK;
}

static inline esp_err_t etsim_esp_exchange(i2c_master_dev_handle_t device, const uint8_t *written,
                                           uint8_t *read, size_t count, bool stop, int timeout_ms) {
    if (device == NULL || count == 0 || (written == NULL && read == NULL)) {
        return ESP_ERR_INVALID_ARG;
    }
    return etsim_esp_message(
        device->port, device->config.scl_speed_hz, (uint8_t)device->config.device_address, written,
        read, count, stop, (uint32_t)timeout_ms * ETSIM_MS,
        device->config.flags.disable_ack_check ? ESP_OK : ESP_ERR_INVALID_STATE);
}

static inline esp_err_t i2c_master_transmit(i2c_master_dev_handle_t device, const uint8_t *bytes,
                                            size_t count, int timeout_ms) {
    return etsim_esp_exchange(device, bytes, NULL, count, true, timeout_ms);
}

static inline esp_err_t i2c_master_receive(i2c_master_dev_handle_t device, uint8_t *bytes,
                                           size_t count, int timeout_ms) {
    return etsim_esp_exchange(device, NULL, bytes, count, true, timeout_ms);
}

static inline esp_err_t i2c_master_transmit_receive(i2c_master_dev_handle_t device,
                                                    const uint8_t *written, size_t write_count,
                                                    uint8_t *read, size_t read_count,
                                                    int timeout_ms) {
    const esp_err_t code =
        etsim_esp_exchange(device, written, NULL, write_count, false, timeout_ms);
    return code == ESP_OK ? i2c_master_receive(device, read, read_count, timeout_ms) : code;
}

static inline esp_err_t i2c_master_probe(i2c_master_bus_handle_t bus, uint16_t address,
                                         int timeout_ms) {
    return bus == NULL
               ? ESP_ERR_INVALID_ARG
               : etsim_esp_message((int)(uintptr_t)bus - 1, 100000, (uint8_t)address, NULL, NULL, 0,
                                   true, (uint32_t)timeout_ms * ETSIM_MS, ESP_ERR_NOT_FOUND);
}

#endif
