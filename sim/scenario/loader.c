#include "sim/scenario/loader.h"

#include "bus/base/input.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { MEMORY_MAX = 256 << 20 };

struct allocation {
    struct allocation *next;
    _Alignas(16) uint8_t bytes[];
};

void *loader_allocate(const struct loader *loader, const cJSON *item, size_t size) {
    loader->totals->memory += size + 2 * sizeof(struct allocation);
    struct allocation *allocation =
        loader->totals->memory <= MEMORY_MAX ? calloc(1, sizeof *allocation + size) : NULL;
    if (allocation == NULL) {
        json_complain(
            loader->json, item,
            "the scenario needs more than the limit of 256 MB; use \"repeat\", or split it");
        return NULL;
    }
    allocation->next = loader->scenario->memory;
    loader->scenario->memory = allocation;
    return allocation->bytes;
}

void scenario_close(struct scenario *scenario) {
    while (scenario->memory != NULL) {
        struct allocation *next = scenario->memory->next;
        free(scenario->memory);
        scenario->memory = next;
    }
}

static bool keep(const struct loader *loader, const cJSON *item, const char *text,
                 const char **value) {
    char *copy = loader_allocate(loader, item, strlen(text) + 1);
    if (copy != NULL) {
        *value = memcpy(copy, text, strlen(text) + 1);
    }
    return copy != NULL;
}

bool loader_string(const struct loader *loader, const cJSON *item, const char **value) {
    const char *text = NULL;
    return json_string(loader->json, item, &text) &&
           (text == NULL || keep(loader, item, text, value));
}

bool loader_path(const struct loader *loader, const cJSON *item, bool must_exist,
                 const char **path) {
    const char *text = NULL;
    char resolved[PATH_SIZE];
    if (!json_string(loader->json, item, &text) || text == NULL) {
        return item == NULL;
    }
    input_resolve(resolved, loader->json->path, text);
    for (char *slash = resolved; !input_exists(loader->scenario->files, resolved) &&
                                 (slash = strchr(slash, '\\')) != NULL;) {
        *slash = '/';
    }
    if (strpbrk(text, "\b\f\n\r\t") != NULL && !input_exists(loader->scenario->files, resolved)) {
        return json_fail(loader->json, item,
                         "in JSON, \\b, \\f, \\n, \\r and \\t are control characters; "
                         "write a path with / or \\\\");
    }
    errno = ENOENT;
    if (text[0] == '\0' ||
        (must_exist && !input_facts(loader->scenario->files, resolved).readable)) {
        return json_fail(loader->json, item, "cannot read \"%s\": %s", resolved, strerror(errno));
    }
    struct input_file *input = loader_allocate(loader, item, sizeof *input);
    if (input == NULL || !keep(loader, item, strcmp(resolved, "-") == 0 ? "./-" : resolved, path)) {
        return false;
    }
    *input = (struct input_file){*path, loader->scenario->inputs};
    loader->scenario->inputs = input;
    return true;
}

// Counts the bytes, and stores them if `bytes` is not NULL. "64", "0x64" and "64h" are one; "00*72"
// is a fill.
static bool read_hex(const struct json *json, const cJSON *item, uint8_t *bytes, size_t *count) {
    for (const char *at = item->valuestring;;) {
        while (*(at = skip_spaces(at)) == ',' || *at == '\n' || *at == '\r') {
            at++;
        }
        if (*at == '\0') {
            return true;
        }
        const char *word = at;
        const bool marked = text_after_prefix(at, "0x") != NULL;
        const char *digits = at += marked ? 2 : 0;
        uint32_t value = 0;
        for (; hex_digit(*at) >= 0 && at - digits < 2; at++) {
            value = value << 4 | (uint32_t)hex_digit(*at);
        }
        bool sound = at - digits == 2 || (marked && at > digits);
        uint64_t times = 1;
        at += (*at | 0x20) == 'h';
        if (*skip_spaces(at) == '*') {
            char *end = NULL;
            at = skip_spaces(skip_spaces(at) + 1);
            times = strtoull(at, &end, 10);
            sound &= is_digit(*at) && times > 0;
            at = end;
        }
        if (!sound || (strchr(",\r\n", *at) == NULL && skip_spaces(at) == at)) {
            return json_fail(json, item,
                             "\"%.*s\" is not a byte; write two hex digits, as in \"03 1F\", "
                             "or a fill such as \"00*72\"",
                             (int)min_u64(40, strcspn(word, " ,")), word);
        }
        if (times > WRITE_BYTES_MAX - *count) {
            return json_fail(json, item, "this is more than the limit of %d bytes",
                             WRITE_BYTES_MAX);
        }
        if (bytes != NULL) {
            memset(bytes + *count, (int)value, times);
        }
        *count += times;
    }
}

static bool read_bytes(const struct json *json, const cJSON *item, uint8_t *bytes, size_t *count) {
    *count = 0;
    if (cJSON_IsString(item)) {
        return read_hex(json, item, bytes, count);
    }
    if (!cJSON_IsArray(item)) {
        return json_fail(json, item,
                         "\"%s\" must be hex bytes such as \"03 1F\", or a list of numbers",
                         item->string);
    }
    for (const cJSON *part = item->child; part != NULL; part = part->next) {
        uint32_t value = 0;
        if (cJSON_IsString(part) ? !read_hex(json, part, bytes, count)
                                 : !json_whole(json, part, 0, UINT8_MAX, &value)) {
            return false;
        }
        if (*count + !cJSON_IsString(part) > WRITE_BYTES_MAX) {
            return json_fail(json, item, "this is more than the limit of %d bytes",
                             WRITE_BYTES_MAX);
        }
        if (!cJSON_IsString(part) && bytes != NULL) {
            bytes[*count] = (uint8_t)value;
        }
        *count += !cJSON_IsString(part);
    }
    return true;
}

bool loader_bytes(const struct loader *loader, const cJSON *item, const uint8_t **bytes,
                  size_t *count) {
    uint8_t *room =
        read_bytes(loader->json, item, NULL, count) ? loader_allocate(loader, item, *count) : NULL;
    *bytes = room;
    return room != NULL && read_bytes(loader->json, item, room, count);
}

bool loader_findings(const struct loader *loader, const cJSON *item, uint64_t *codes) {
    const bool is_list = cJSON_IsArray(item);
    for (const cJSON *one = is_list ? item->child : item; one != NULL;
         one = is_list ? one->next : NULL) {
        uint32_t code = 0;
        if (!json_choice(loader->json, one, finding_names, &code)) {
            return false;
        }
        *codes |= BIT64(code);
    }
    return true;
}

bool loader_settings(const struct loader *loader, const cJSON *item,
                     const struct settings **settings) {
    if (item == NULL) {
        return true;
    }
    if (!cJSON_IsObject(item) || item->child == NULL) {
        return json_fail(loader->json, item,
                         "\"set\" must name inputs and their values, as in {\"PA0\": 0}");
    }
    struct settings *read = loader_allocate(loader, item, sizeof *read);
    for (const cJSON *one = item->child; one != NULL && read != NULL; one = one->next) {
        const struct short_text number =
            number_format_real(cJSON_IsNumber(one) ? one->valuedouble : cJSON_IsTrue(one), 3);
        const char *value = cJSON_IsString(one)                        ? one->valuestring
                            : cJSON_IsNumber(one) || cJSON_IsBool(one) ? number.text
                                                                       : "";
        if (!settings_add(read, one->string, value, loader->json->error)) {
            return json_fail_here(loader->json, one);
        }
    }
    *settings = read;
    return read != NULL;
}

bool loader_needs_chip(const struct loader *loader, const cJSON *item, int32_t chip) {
    return chip != NO_CHIP ||
           json_fail(
               loader->json, item,
               "the board has several chips, so this needs \"chip\", such as \"chip\": \"%s\"",
               loader->scenario->setup.board.chips[0].id);
}
