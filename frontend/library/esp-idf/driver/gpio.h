/* ESP-IDF's pins. --wire names them by their plain numbers. */
#ifndef ETSIM_ESP_IDF_DRIVER_GPIO_H
#define ETSIM_ESP_IDF_DRIVER_GPIO_H

#include <esp_intr_alloc.h>
#include <esp_rom_sys.h>
#include <etsim_esp.h>

/* clang-format off */
typedef enum {
    GPIO_NUM_NC = -1,
    GPIO_NUM_0, GPIO_NUM_1, GPIO_NUM_2, GPIO_NUM_3, GPIO_NUM_4, GPIO_NUM_5, GPIO_NUM_6,
    GPIO_NUM_7, GPIO_NUM_8, GPIO_NUM_9, GPIO_NUM_10, GPIO_NUM_11, GPIO_NUM_12, GPIO_NUM_13,
    GPIO_NUM_14, GPIO_NUM_15, GPIO_NUM_16, GPIO_NUM_17, GPIO_NUM_18, GPIO_NUM_19, GPIO_NUM_20,
    GPIO_NUM_21, GPIO_NUM_22, GPIO_NUM_23, GPIO_NUM_24, GPIO_NUM_25, GPIO_NUM_26, GPIO_NUM_27,
    GPIO_NUM_28, GPIO_NUM_29, GPIO_NUM_30, GPIO_NUM_31, GPIO_NUM_32, GPIO_NUM_33, GPIO_NUM_34,
    GPIO_NUM_35, GPIO_NUM_36, GPIO_NUM_37, GPIO_NUM_38, GPIO_NUM_39, GPIO_NUM_40, GPIO_NUM_41,
    GPIO_NUM_42, GPIO_NUM_43, GPIO_NUM_44, GPIO_NUM_45, GPIO_NUM_46, GPIO_NUM_47, GPIO_NUM_48,
    GPIO_NUM_MAX
} gpio_num_t;
/* clang-format on */

/* Bits for input, output and open drain. */
typedef enum {
    GPIO_MODE_DISABLE = 0,
    GPIO_MODE_INPUT = 1,
    GPIO_MODE_OUTPUT = 2,
    GPIO_MODE_INPUT_OUTPUT = 3,
    GPIO_MODE_OUTPUT_OD = 6,
    GPIO_MODE_INPUT_OUTPUT_OD = 7
} gpio_mode_t;
typedef enum { GPIO_PULLUP_DISABLE, GPIO_PULLUP_ENABLE } gpio_pullup_t;
typedef enum { GPIO_PULLDOWN_DISABLE, GPIO_PULLDOWN_ENABLE } gpio_pulldown_t;
typedef enum {
    GPIO_PULLUP_ONLY,
    GPIO_PULLDOWN_ONLY,
    GPIO_PULLUP_PULLDOWN,
    GPIO_FLOATING
} gpio_pull_mode_t;
/* In the order of etsim_trigger. */
typedef enum {
    GPIO_INTR_DISABLE,
    GPIO_INTR_POSEDGE,
    GPIO_INTR_NEGEDGE,
    GPIO_INTR_ANYEDGE,
    GPIO_INTR_LOW_LEVEL,
    GPIO_INTR_HIGH_LEVEL
} gpio_int_type_t;
typedef enum {
    GPIO_DRIVE_CAP_0,
    GPIO_DRIVE_CAP_1,
    GPIO_DRIVE_CAP_2,
    GPIO_DRIVE_CAP_3,
    GPIO_DRIVE_CAP_DEFAULT = GPIO_DRIVE_CAP_2
} gpio_drive_cap_t;
typedef void (*gpio_isr_t)(void *context);

typedef struct {
    uint64_t pin_bit_mask;
    gpio_mode_t mode;
    gpio_pullup_t pull_up_en;
    gpio_pulldown_t pull_down_en;
    gpio_int_type_t intr_type;
} gpio_config_t;

#define GPIO_PIN_INTR_DISABLE GPIO_INTR_DISABLE
#define GPIO_IS_VALID_GPIO(pin) ((int)(pin) >= 0 && (int)(pin) < ETSIM_ESP_PINS)
#ifdef CONFIG_IDF_TARGET_ESP32
#define GPIO_IS_VALID_OUTPUT_GPIO(pin)                                                             \
    (GPIO_IS_VALID_GPIO(pin) && ((int)(pin) < 34 || (int)(pin) > 39))
#else
#define GPIO_IS_VALID_OUTPUT_GPIO GPIO_IS_VALID_GPIO
#endif
#define gpio_pad_select_gpio(pin) ((void)(pin))
#define esp_rom_gpio_pad_select_gpio gpio_pad_select_gpio

/* After a reset every pin is an input, and its latch is low. */
static inline bool etsim_esp_has_pin(int pin) {
    etsim_board *board = etsim_adapter_board();
    if (GPIO_IS_VALID_GPIO(pin) && !etsim_pin_has_mode(board, pin)) {
        etsim_set_pin_mode(board, pin, ETSIM_PIN_INPUT);
        etsim_set_pin(board, pin, false);
    }
    return GPIO_IS_VALID_GPIO(pin);
}

static inline bool etsim_esp_can_drive(int pin) {
    if (GPIO_IS_VALID_GPIO(pin) && !GPIO_IS_VALID_OUTPUT_GPIO(pin)) {
        etsim_say_once("GPIO 34 to 39 of an ESP32 can only be inputs. For another target, "
                       "build with a flag such as -DCONFIG_IDF_TARGET_ESP32S3");
    }
    return etsim_esp_has_pin(pin) && GPIO_IS_VALID_OUTPUT_GPIO(pin);
}

static inline esp_err_t gpio_set_direction(gpio_num_t pin, gpio_mode_t mode) {
    const etsim_pin_mode output =
        mode >= GPIO_MODE_OUTPUT_OD ? ETSIM_PIN_OPEN_DRAIN : ETSIM_PIN_OUTPUT;
    if (!(mode & GPIO_MODE_OUTPUT ? etsim_esp_can_drive(pin) : etsim_esp_has_pin(pin))) {
        return ESP_ERR_INVALID_ARG;
    }
    etsim_esp()->unreadable_pins &= ~BIT64(pin);
    if (!(mode & GPIO_MODE_INPUT)) {
        etsim_esp()->unreadable_pins |= BIT64(pin);
    }
    etsim_set_pin_mode(etsim_adapter_board(), pin,
                       mode & GPIO_MODE_OUTPUT ? output : ETSIM_PIN_INPUT);
    etsim_wait(etsim_adapter_board(), ETSIM_ESP_CALL_NS);
    return ESP_OK;
}

static inline esp_err_t gpio_reset_pin(gpio_num_t pin) {
    return gpio_set_direction(pin, GPIO_MODE_DISABLE);
}

static inline esp_err_t gpio_set_level(gpio_num_t pin, uint32_t level) {
    if (!etsim_esp_can_drive(pin)) {
        return ESP_ERR_INVALID_ARG;
    }
    etsim_adapter_write(etsim_adapter_board(), pin, level != 0, ETSIM_ESP_CALL_NS);
    return ESP_OK;
}

/* A pin whose mode has no input reads 0. */
static inline int gpio_get_level(gpio_num_t pin) {
    etsim_wait(etsim_adapter_board(), ETSIM_ESP_CALL_NS);
    return etsim_esp_has_pin(pin) && !(etsim_esp()->unreadable_pins & BIT64(pin)) &&
           etsim_get_pin(etsim_adapter_board(), pin);
}

/* The board pulls every wire up, so a pin's own pulls change nothing. */
static inline esp_err_t gpio_pullup_en(gpio_num_t pin) {
    return etsim_esp_has_pin(pin) ? ESP_OK : ESP_ERR_INVALID_ARG;
}
#define gpio_pullup_dis gpio_pullup_en
#define gpio_pulldown_en gpio_pullup_en
#define gpio_pulldown_dis gpio_pullup_en

static inline esp_err_t gpio_set_pull_mode(gpio_num_t pin, gpio_pull_mode_t pull) {
    return pull <= GPIO_FLOATING ? gpio_pullup_en(pin) : ESP_ERR_INVALID_ARG;
}

static inline esp_err_t gpio_set_drive_capability(gpio_num_t pin, gpio_drive_cap_t strength) {
    return strength <= GPIO_DRIVE_CAP_3 && etsim_esp_can_drive(pin) ? ESP_OK : ESP_ERR_INVALID_ARG;
}

static inline esp_err_t etsim_esp_listen(gpio_num_t pin, bool listens) {
    const etsim_esp_state *state = etsim_esp();
    if (!etsim_esp_has_pin(pin)) {
        return ESP_ERR_INVALID_ARG;
    }
    etsim_on_pin(etsim_adapter_board(), pin, (etsim_trigger)state->triggers[pin],
                 listens ? state->handlers[pin].call : NULL, state->handlers[pin].context);
    return ESP_OK;
}

static inline esp_err_t gpio_intr_enable(gpio_num_t pin) {
    return etsim_esp_listen(pin, true);
}

static inline esp_err_t gpio_intr_disable(gpio_num_t pin) {
    return etsim_esp_listen(pin, false);
}

static inline esp_err_t gpio_set_intr_type(gpio_num_t pin, gpio_int_type_t type) {
    if (!etsim_esp_has_pin(pin)) {
        return ESP_ERR_INVALID_ARG;
    }
    etsim_esp()->triggers[pin] = (uint8_t)type;
    return etsim_esp()->handlers[pin].call != NULL ? gpio_intr_enable(pin) : ESP_OK;
}

static inline esp_err_t gpio_config(const gpio_config_t *config) {
    if (config->pin_bit_mask == 0 || config->pin_bit_mask >> ETSIM_ESP_PINS != 0) {
        return ESP_ERR_INVALID_ARG;
    }
    for (int pin = 0; pin < ETSIM_ESP_PINS && (config->mode & GPIO_MODE_OUTPUT); pin++) {
        if ((config->pin_bit_mask & BIT64(pin)) && !etsim_esp_can_drive(pin)) {
            return ESP_ERR_INVALID_ARG;
        }
    }
    for (int pin = 0; pin < ETSIM_ESP_PINS; pin++) {
        if (config->pin_bit_mask & BIT64(pin)) {
            gpio_set_direction((gpio_num_t)pin, config->mode);
            gpio_set_intr_type((gpio_num_t)pin, config->intr_type);
        }
    }
    return ESP_OK;
}

static inline esp_err_t gpio_install_isr_service(int flags) {
    (void)flags;
    return ESP_OK;
}

static inline esp_err_t gpio_isr_handler_add(gpio_num_t pin, gpio_isr_t handler, void *context) {
    if (!etsim_esp_has_pin(pin)) {
        return ESP_ERR_INVALID_ARG;
    }
    etsim_esp()->handlers[pin].call = handler;
    etsim_esp()->handlers[pin].context = context;
    return gpio_intr_enable(pin);
}

static inline esp_err_t gpio_isr_handler_remove(gpio_num_t pin) {
    return gpio_isr_handler_add(pin, NULL, NULL);
}

#endif
