/* ESP-IDF's error codes, and what all of the adapter includes. It acts on etsim_current(). */
#ifndef ETSIM_ESP_IDF_ESP_ERR_H
#define ETSIM_ESP_IDF_ESP_ERR_H

#include "../adapter.h"
#include "esp_attr.h"
#include "esp_bit_defs.h"
#include "esp_idf_version.h"
#include "etsim_newlib.h"
#include "sdkconfig.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* How long a call that touches a pin, or reads a time, takes. */
#ifndef ETSIM_ESP_CALL_NS
#define ETSIM_ESP_CALL_NS 1000
#endif

typedef int esp_err_t;

#define ESP_OK 0
#define ESP_FAIL (-1)
#define ESP_ERR_NO_MEM 0x101
#define ESP_ERR_INVALID_ARG 0x102
#define ESP_ERR_INVALID_STATE 0x103
#define ESP_ERR_INVALID_SIZE 0x104
#define ESP_ERR_NOT_FOUND 0x105
#define ESP_ERR_NOT_SUPPORTED 0x106
#define ESP_ERR_TIMEOUT 0x107
#define ESP_ERR_INVALID_RESPONSE 0x108
#define ESP_ERR_INVALID_CRC 0x109

#define ESP_ERROR_CHECK(call) ((void)etsim_esp_check(call, #call, __FILE__, __LINE__, true))
#define ESP_ERROR_CHECK_WITHOUT_ABORT(call) etsim_esp_check(call, #call, __FILE__, __LINE__, false)

static inline const char *esp_err_to_name(esp_err_t code) {
    static const char *const names[] = {
        "ESP_ERR_NO_MEM",       "ESP_ERR_INVALID_ARG",      "ESP_ERR_INVALID_STATE",
        "ESP_ERR_INVALID_SIZE", "ESP_ERR_NOT_FOUND",        "ESP_ERR_NOT_SUPPORTED",
        "ESP_ERR_TIMEOUT",      "ESP_ERR_INVALID_RESPONSE", "ESP_ERR_INVALID_CRC"};
    if (code >= ESP_ERR_NO_MEM && code <= ESP_ERR_INVALID_CRC) {
        return names[code - ESP_ERR_NO_MEM];
    }
    return code == ESP_OK ? "ESP_OK" : code == ESP_FAIL ? "ESP_FAIL" : "UNKNOWN ERROR";
}

/* Where the real one aborts, this shows the findings, which often say why, and exits with 1. */
static inline esp_err_t etsim_esp_check(esp_err_t code, const char *call, const char *file,
                                        int line, bool ends) {
    if (code != ESP_OK) {
        fprintf(stderr, "%s:%d: ESP_ERROR_CHECK failed with %s: %s\n", file, line,
                esp_err_to_name(code), call);
    }
    if (code != ESP_OK && ends) {
        if (etsim_current() != NULL) {
            etsim_close(etsim_current());
        }
        exit(1);
    }
    return code;
}

#endif
