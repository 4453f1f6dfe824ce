// JSON as people type it, read with cJSON, and errors that name the file, line and column.
#ifndef ETSIM_SIM_SCENARIO_JSON_H
#define ETSIM_SIM_SCENARIO_JSON_H

#include "bus/base/input.h"
#include "bus/base/time.h"

#include <cjson/cJSON.h>

enum {
    JSON_SIZE_MAX = 16 << 20,
    JSON_VALUES_MAX = 2000000,
    JSON_DEPTH_MAX = 100,
    FORMAT_VERSION = 1
};

struct place {
    uint32_t line;
    uint32_t column;
};

struct json {
    const char *path; // or what else to call it
    cJSON *root;
    struct place *places; // by each item's `valueint`; NULL if it came from no file
    size_t size;
    struct error *error;
};

// Close it whether or not these succeed. json_parse() changes `text`.
bool json_load(struct json *json, const struct file_set *files, const char *path,
               struct error *error);
bool json_parse(struct json *json, const char *path, char *text, size_t length,
                struct error *error);
void json_close(struct json *json);

struct place json_place(const struct json *json, const cJSON *item);
void json_complain(const struct json *json, const cJSON *item, const char *format, ...)
    PRINTF_LIKE(3, 4);
#define json_fail(...) (json_complain(__VA_ARGS__), false)
// Puts the item's place before the message that is already in `error`. Always false.
bool json_fail_here(const struct json *json, const cJSON *item);

static inline const cJSON *json_get(const cJSON *object, const char *key) {
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

// `keys` ends with NULL. `what` is "a step", for example.
bool json_object(const struct json *json, const cJSON *item, const char *what,
                 const char *const *keys);
bool json_required(const struct json *json, const cJSON *object, const char *key);
bool json_version(const struct json *json);

// Each of these leaves the value as it is, and succeeds, when `item` is NULL.
bool json_array(const struct json *json, const cJSON *item);
bool json_bool(const struct json *json, const cJSON *item, bool *value);
bool json_string(const struct json *json, const cJSON *item, const char **value);
bool json_real(const struct json *json, const cJSON *item, double least, double most,
               double *value);
bool json_whole(const struct json *json, const cJSON *item, uint32_t least, uint32_t most,
                uint32_t *value);
bool json_duration(const struct json *json, const cJSON *item, uint64_t *ns);
bool json_hz(const struct json *json, const cJSON *item, uint64_t most, uint64_t *hz);
bool json_choice(const struct json *json, const cJSON *item, const char *const *names,
                 uint32_t *index);
// "#FF8000" or a name, as 0xRRGGBB.
bool json_color(const struct json *json, const cJSON *item, uint32_t *color);

#endif
