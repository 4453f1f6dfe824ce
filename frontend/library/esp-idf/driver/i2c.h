/* ESP-IDF's older I2C controller, with its lists of commands. */
#ifndef ETSIM_ESP_IDF_DRIVER_I2C_H
#define ETSIM_ESP_IDF_DRIVER_I2C_H

#include <driver/i2c_types.h>

typedef enum { I2C_MODE_SLAVE, I2C_MODE_MASTER } i2c_mode_t;
typedef enum { I2C_MASTER_ACK, I2C_MASTER_NACK, I2C_MASTER_LAST_NACK } i2c_ack_type_t;

typedef struct {
    i2c_mode_t mode;
    int sda_io_num, scl_io_num;
    bool sda_pullup_en, scl_pullup_en;
    union {
        struct {
            uint32_t clk_speed;
        } master;
        struct {
            uint8_t addr_10bit_en;
            uint16_t slave_addr;
            uint32_t maximum_speed;
        } slave;
    };
    uint32_t clk_flags;
} i2c_config_t;

typedef enum { ETSIM_ESP_START, ETSIM_ESP_WRITE, ETSIM_ESP_READ, ETSIM_ESP_STOP } etsim_esp_action;

/* Like the real one, a list keeps the address of a buffer, and reads it when it is carried out. */
typedef struct etsim_esp_command {
    struct etsim_esp_command *next;
    etsim_esp_action action;
    const uint8_t *written; /* NULL for `byte` */
    uint8_t *read;
    size_t count;
    uint8_t byte;
    bool checks_ack;
} etsim_esp_command;

typedef etsim_esp_command **i2c_cmd_handle_t;

#define I2C_SCLK_SRC_FLAG_FOR_NOMAL 0
#define I2C_LINK_RECOMMENDED_SIZE(messages) (48 + 120 * (messages))
#define i2c_cmd_link_create_static(memory, size)                                                   \
    ((void)(memory), (void)(size), i2c_cmd_link_create())
#define i2c_cmd_link_delete_static i2c_cmd_link_delete

static inline bool etsim_esp_has_port(int port) {
    return port >= 0 && port < I2C_NUM_MAX;
}

static inline esp_err_t i2c_param_config(int port, const i2c_config_t *config) {
    if (!etsim_esp_has_port(port) || config->mode != I2C_MODE_MASTER ||
        config->master.clk_speed == 0 || !etsim_esp_can_drive(config->scl_io_num) ||
        !etsim_esp_can_drive(config->sda_io_num)) {
        return ESP_ERR_INVALID_ARG;
    }
    etsim_esp()->i2c[port].hz = config->master.clk_speed;
    etsim_esp()->i2c[port].is_astray = etsim_esp_is_astray(config->scl_io_num, config->sda_io_num);
    return ESP_OK;
}

static inline esp_err_t etsim_esp_install(int port, bool installed) {
    if (!etsim_esp_has_port(port)) {
        return ESP_ERR_INVALID_ARG;
    }
    const bool was = etsim_esp()->i2c[port].installed;
    etsim_esp()->i2c[port].installed = installed;
    return was != installed ? ESP_OK : ESP_FAIL;
}

static inline esp_err_t i2c_driver_install(int port, i2c_mode_t mode, size_t in_size,
                                           size_t out_size, int flags) {
    (void)in_size;
    (void)out_size;
    (void)flags;
    return mode == I2C_MODE_MASTER ? etsim_esp_install(port, true) : ESP_ERR_NOT_SUPPORTED;
}

static inline esp_err_t i2c_driver_delete(int port) {
    return etsim_esp_install(port, false);
}

/* No chip here stretches the clock. */
static inline esp_err_t i2c_set_timeout(int port, int cycles) {
    return etsim_esp_has_port(port) && cycles >= 0 ? ESP_OK : ESP_ERR_INVALID_ARG;
}

static inline esp_err_t etsim_esp_on_port(int port, uint8_t address, const uint8_t *written,
                                          uint8_t *read, size_t count, bool stop, TickType_t ticks,
                                          bool checks_ack) {
    if (!etsim_esp_has_port(port) || !etsim_esp()->i2c[port].installed ||
        etsim_esp()->i2c[port].hz == 0) {
        return etsim_esp_has_port(port) ? ESP_ERR_INVALID_STATE : ESP_ERR_INVALID_ARG;
    }
    /* This driver waits for at least a second, whatever it is told. */
    return etsim_esp_message(port, etsim_esp()->i2c[port].hz, address, written, read, count, stop,
                             ticks * ETSIM_ESP_TICK_NS + ETSIM_S, checks_ack ? ESP_FAIL : ESP_OK);
}

static inline esp_err_t i2c_master_write_to_device(int port, uint8_t address, const uint8_t *bytes,
                                                   size_t count, TickType_t ticks) {
    return etsim_esp_on_port(port, address, bytes, NULL, count, true, ticks, true);
}

static inline esp_err_t i2c_master_read_from_device(int port, uint8_t address, uint8_t *bytes,
                                                    size_t count, TickType_t ticks) {
    return etsim_esp_on_port(port, address, NULL, bytes, count, true, ticks, true);
}

static inline esp_err_t i2c_master_write_read_device(int port, uint8_t address,
                                                     const uint8_t *written, size_t write_count,
                                                     uint8_t *read, size_t read_count,
                                                     TickType_t ticks) {
    const esp_err_t code =
        etsim_esp_on_port(port, address, written, NULL, write_count, false, ticks, true);
    return code == ESP_OK ? i2c_master_read_from_device(port, address, read, read_count, ticks)
                          : code;
}

static inline i2c_cmd_handle_t i2c_cmd_link_create(void) {
    return (i2c_cmd_handle_t)calloc(1, sizeof(etsim_esp_command *));
}

static inline void i2c_cmd_link_delete(i2c_cmd_handle_t list) {
    while (list != NULL && *list != NULL) {
        etsim_esp_command *first = *list;
        *list = first->next;
        free(first);
    }
    free(list);
}

static inline esp_err_t etsim_esp_append(i2c_cmd_handle_t list, etsim_esp_command command) {
    if (list == NULL) {
        return ESP_ERR_INVALID_ARG;
    }
    while (*list != NULL) {
        list = &(*list)->next;
    }
    *list = (etsim_esp_command *)malloc(sizeof command);
    if (*list == NULL) {
        return ESP_ERR_NO_MEM;
    }
    **list = command;
    return ESP_OK;
}

static inline esp_err_t i2c_master_start(i2c_cmd_handle_t list) {
    const etsim_esp_command command = {NULL, ETSIM_ESP_START, NULL, NULL, 0, 0, false};
    return etsim_esp_append(list, command);
}

static inline esp_err_t i2c_master_stop(i2c_cmd_handle_t list) {
    const etsim_esp_command command = {NULL, ETSIM_ESP_STOP, NULL, NULL, 0, 0, false};
    return etsim_esp_append(list, command);
}

static inline esp_err_t i2c_master_write_byte(i2c_cmd_handle_t list, uint8_t byte,
                                              bool checks_ack) {
    const etsim_esp_command command = {NULL, ETSIM_ESP_WRITE, NULL, NULL, 1, byte, checks_ack};
    return etsim_esp_append(list, command);
}

static inline esp_err_t i2c_master_write(i2c_cmd_handle_t list, const uint8_t *bytes, size_t count,
                                         bool checks_ack) {
    const etsim_esp_command command = {NULL, ETSIM_ESP_WRITE, bytes, NULL, count, 0, checks_ack};
    return bytes != NULL ? etsim_esp_append(list, command) : ESP_ERR_INVALID_ARG;
}

/* Whatever `ack` says, the last byte of a message is not acknowledged, and the others are. */
static inline esp_err_t i2c_master_read(i2c_cmd_handle_t list, uint8_t *bytes, size_t count,
                                        i2c_ack_type_t ack) {
    etsim_esp_command command = {NULL, ETSIM_ESP_READ, NULL, NULL, count, 0, false};
    command.read = bytes;
    return bytes != NULL && count > 0 && ack <= I2C_MASTER_LAST_NACK
               ? etsim_esp_append(list, command)
               : ESP_ERR_INVALID_ARG;
}

static inline esp_err_t i2c_master_read_byte(i2c_cmd_handle_t list, uint8_t *byte,
                                             i2c_ack_type_t ack) {
    return i2c_master_read(list, byte, 1, ack);
}

/* The message that follows a START: its writes and reads up to `end`. */
static inline esp_err_t etsim_esp_send_list(int port, const etsim_esp_command *first,
                                            const etsim_esp_command *end, size_t count,
                                            TickType_t ticks) {
    uint8_t *bytes = (uint8_t *)calloc(count, 1);
    uint8_t *at = bytes;
    if (bytes == NULL) {
        return ESP_ERR_NO_MEM;
    }
    for (const etsim_esp_command *command = first; command != end; command = command->next) {
        memcpy(at, command->written != NULL ? command->written : &command->byte,
               command->read != NULL ? 0 : command->count);
        at += command->count;
    }
    const bool reads = bytes[0] & I2C_MASTER_READ;
    const esp_err_t code =
        etsim_esp_on_port(port, bytes[0] >> 1, bytes + 1, reads ? bytes + 1 : NULL, count - 1,
                          end != NULL && end->action == ETSIM_ESP_STOP, ticks, first->checks_ack);
    at = bytes;
    for (const etsim_esp_command *command = first; command != end; command = command->next) {
        if (command->read != NULL) {
            memcpy(command->read, at, command->count);
        }
        at += command->count;
    }
    free(bytes);
    return code;
}

static inline esp_err_t i2c_master_cmd_begin(int port, i2c_cmd_handle_t list, TickType_t ticks) {
    esp_err_t code = list != NULL ? ESP_OK : ESP_ERR_INVALID_ARG;
    for (const etsim_esp_command *mark = list != NULL ? *list : NULL;
         mark != NULL && code == ESP_OK;) {
        const etsim_esp_command *end = mark->next;
        size_t count = 0;
        for (; end != NULL && end->action != ETSIM_ESP_START && end->action != ETSIM_ESP_STOP;
             end = end->next) {
            count += end->count;
        }
        if (mark->action == ETSIM_ESP_START && count > 0) {
            code = etsim_esp_send_list(port, mark->next, end, count, ticks);
        } else if (count + mark->count > 0) {
            code = ESP_FAIL;
        }
        mark = end;
    }
    return code;
}

#endif
