#include "sim/scenario/json.h"

#include <math.h>
#include <string.h>

struct place json_place(const struct json *json, const cJSON *item) {
    return json->places != NULL ? json->places[item->valueint] : (struct place){0};
}

bool json_fail_here(const struct json *json, const cJSON *item) {
    const struct place place = json_place(json, item);
    if (place.line > 0) {
        error_prefix(json->error, "%s:%u:%u", json->path, place.line, place.column);
    } else {
        error_prefix(json->error, "%s", json->path);
    }
    return false;
}

void json_complain(const struct json *json, const cJSON *item, const char *format, ...) {
    struct text text = TEXT_IN(json->error->text);
    va_list arguments;
    va_start(arguments, format);
    text_add_va(&text, format, arguments);
    va_end(arguments);
    json_fail_here(json, item);
}

static bool must_be(const struct json *json, const cJSON *item, const char *kind) {
    if (item->string == NULL) {
        return json_fail(json, item, "this must be %s", kind);
    }
    return json_fail(json, item, "\"%s\" must be %s", item->string, kind);
}

static bool unknown(const struct json *json, const cJSON *item, const char *word,
                    const char *const *names) {
    struct text text = {json->error->text, sizeof json->error->text, strlen(json->error->text)};
    text_add_choices(&text, word, names);
    return json_fail_here(json, item);
}

bool json_object(const struct json *json, const cJSON *item, const char *what,
                 const char *const *keys) {
    if (!cJSON_IsObject(item)) {
        return json_fail(json, item, "%s must be an object, in { }", what);
    }
    for (const cJSON *member = item->child; member != NULL; member = member->next) {
        const int32_t index = text_index(member->string, keys);
        if (index < 0 || strcmp(keys[index], member->string) != 0) {
            error_set(json->error, "unknown key \"%.80s\" in %s; ", member->string, what);
            return unknown(json, member, member->string, keys);
        }
    }
    return true;
}

bool json_required(const struct json *json, const cJSON *object, const char *key) {
    return json_get(object, key) != NULL || json_fail(json, object, "\"%s\" is missing", key);
}

bool json_version(const struct json *json) {
    const cJSON *version = cJSON_IsObject(json->root) ? json_get(json->root, "version") : NULL;
    if (version != NULL && cJSON_IsNumber(version) && version->valuedouble > FORMAT_VERSION) {
        return json_fail(
            json, version,
            "version %g is newer than this etsim, which reads version %d; upgrade etsim",
            version->valuedouble, FORMAT_VERSION);
    }
    return version == NULL || (cJSON_IsNumber(version) && version->valuedouble == FORMAT_VERSION) ||
           must_be(json, version, "1");
}

bool json_array(const struct json *json, const cJSON *item) {
    return item == NULL || cJSON_IsArray(item) || must_be(json, item, "a list, in [ ]");
}

bool json_bool(const struct json *json, const cJSON *item, bool *value) {
    if (item != NULL) {
        *value = cJSON_IsTrue(item);
    }
    return item == NULL || cJSON_IsBool(item) || must_be(json, item, "true or false");
}

bool json_string(const struct json *json, const cJSON *item, const char **value) {
    if (item != NULL && cJSON_IsString(item)) {
        *value = item->valuestring;
    }
    return item == NULL || cJSON_IsString(item) || must_be(json, item, "text, in quotes");
}

static bool read_number(const struct json *json, const cJSON *item, double least, double most,
                        bool whole) {
    if (cJSON_IsNumber(item) && item->valuedouble >= least && item->valuedouble <= most &&
        (!whole || item->valuedouble == floor(item->valuedouble))) {
        return true;
    }
    char kind[128];
    text_format(kind, sizeof kind, "a %snumber from %s to %s", whole ? "whole " : "",
                number_format_real(least, 3).text, number_format_real(most, 3).text);
    return must_be(json, item, kind);
}

bool json_real(const struct json *json, const cJSON *item, double least, double most,
               double *value) {
    const bool ok = item == NULL || read_number(json, item, least, most, false);
    if (ok && item != NULL) {
        *value = item->valuedouble;
    }
    return ok;
}

bool json_whole(const struct json *json, const cJSON *item, uint32_t least, uint32_t most,
                uint32_t *value) {
    const bool ok = item == NULL || read_number(json, item, least, most, true);
    if (ok && item != NULL) {
        *value = (uint32_t)item->valuedouble;
    }
    return ok;
}

bool json_duration(const struct json *json, const cJSON *item, uint64_t *ns) {
    if (item != NULL && !cJSON_IsString(item)) {
        return must_be(json, item, "a duration with its unit, such as \"10ms\"");
    }
    return item == NULL || time_parse(item->valuestring, ns, json->error) ||
           json_fail_here(json, item);
}

bool json_hz(const struct json *json, const cJSON *item, uint64_t most, uint64_t *hz) {
    if (item == NULL ||
        (cJSON_IsString(item) && number_parse_hz(item->valuestring, hz) && *hz <= most)) {
        return true;
    }
    const bool ok = read_number(json, item, 1, (double)most, true);
    if (ok) {
        *hz = (uint64_t)item->valuedouble;
    }
    return ok;
}

bool json_choice(const struct json *json, const cJSON *item, const char *const *names,
                 uint32_t *index) {
    const char *word = NULL;
    if (!json_string(json, item, &word) || word == NULL) {
        return item == NULL;
    }
    if (text_index(word, names) < 0) {
        error_set(json->error, "unknown %s \"%.80s\"; ",
                  item->string != NULL ? item->string : "value", word);
        return unknown(json, item, word, names);
    }
    *index = (uint32_t)text_index(word, names);
    return true;
}

bool json_color(const struct json *json, const cJSON *item, uint32_t *color) {
    static const char *const names[] = {"off",  "black",   "red",   "green",  "blue",  "yellow",
                                        "cyan", "magenta", "white", "orange", "amber", NULL};
    static const uint32_t colors[] = {0,        0,        0xFF0000, 0x00FF00, 0x0000FF, 0xFFFF00,
                                      0x00FFFF, 0xFF00FF, 0xFFFFFF, 0xFF8000, 0xFFB000};
    const char *word = cJSON_GetStringValue(item);
    uint64_t value = 0;
    uint32_t index = 0;
    if (word != NULL && word[0] == '#') {
        const bool ok = strlen(word) == 7 && hex_digit(word[2]) >= 0 &&
                        number_parse_whole(word + 1, 16, &value);
        *color = (uint32_t)value;
        return ok || must_be(json, item, "a colour such as \"#FF8000\"");
    }
    const bool ok = json_choice(json, item, names, &index);
    if (item != NULL) {
        *color = colors[index];
    }
    return ok;
}
