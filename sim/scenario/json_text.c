// From text to a tree. A first pass blanks what cJSON would refuse (comments, trailing commas) and
// notes where each key and value begins; a second gives those places to the items.
#include "bus/base/input.h"
#include "bus/base/unicode.h"
#include "sim/scenario/json.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { KEYS_MAX = 64 };

struct scanner {
    struct json *json;
    const char *counted; // `place` is that of this byte
    struct place place;
    size_t count, room;
};

static struct place place_at(struct scanner *scanner, const char *at) {
    for (; scanner->counted < at; scanner->counted++) {
        const char c = *scanner->counted;
        const bool ends_line = c == '\n' || (c == '\r' && scanner->counted[1] != '\n');
        scanner->place.line += ends_line;
        scanner->place.column =
            ends_line ? 1 : scanner->place.column + (((uint8_t)c & 0xC0) != 0x80);
    }
    return scanner->place;
}

static char *refuse(struct scanner *scanner, const char *at, const char *message) {
    const struct place place = place_at(scanner, at);
    error_set(scanner->json->error, "%s:%u:%u: %s", scanner->json->path, place.line, place.column,
              message);
    return NULL;
}

static char *note_place(struct scanner *scanner, char *at) {
    if (scanner->count == scanner->room) {
        scanner->room = max_u64(256, 2 * scanner->room);
        struct place *places = realloc(scanner->json->places, scanner->room * sizeof *places);
        if (places == NULL) {
            return refuse(scanner, at, "out of memory");
        }
        scanner->json->places = places;
    }
    scanner->json->places[scanner->count++] = place_at(scanner, at);
    return scanner->count <= JSON_VALUES_MAX
               ? at
               : refuse(scanner, at,
                        "the file has more than the limit of 2 million keys and values");
}

static char *blank_comment(struct scanner *scanner, char *at) {
    char *end = at[1] == '/' ? at + strcspn(at, "\r\n") : strstr(at + 2, "*/");
    if (end == NULL) {
        return refuse(scanner, at, "this comment has no end");
    }
    if (at[1] == '*') {
        end += 2;
    }
    place_at(scanner, end);
    for (; at < end; at++) {
        if (*at != '\n' && *at != '\r') {
            *at = ' ';
        }
    }
    return end;
}

static char *pass_string(struct scanner *scanner, char *start) {
    char *at = start + 1;
    for (; *at != '"'; at++) {
        if (*at == '\0' || *at == '\n' || *at == '\r') {
            return refuse(scanner, start, "this string has no closing quote on its line");
        }
        if (*at == '\\' &&
            (strchr("\"\\/bfnrtu", at[1]) == NULL || strncmp(at, "\\u0000", 6) == 0)) {
            return refuse(
                scanner, at,
                "this escape sequence is not valid in a string; write a path with / or \\\\");
        }
        at += *at == '\\' && at[1] != '\0';
    }
    return at + 1;
}

// A bare 0x64 is rewritten in decimal, which is never longer.
static char *pass_word(struct scanner *scanner, char *at) {
    const size_t length = strcspn(at, " \t\r\n,:[]{}\"/");
    char word[16];
    uint64_t value = 0;
    text_format(word, sizeof word, "%.*s", (int)length, at);
    if (length <= 10 && text_after_prefix(word, "0x") != NULL &&
        number_parse_whole(word, 16, &value)) {
        text_format(word, sizeof word, "%-*u", (int)length, (uint32_t)value);
        memcpy(at, word, length);
    } else if (length > 1 && word[0] == '0' && is_digit(word[1])) {
        return refuse(scanner, at, "a number cannot begin with 0; for hex, write 0x before it");
    } else if (!is_digit(word[word[0] == '-']) && strcmp(word, "true") != 0 &&
               strcmp(word, "false") != 0 && strcmp(word, "null") != 0) {
        return refuse(scanner, at, "this is not JSON; keys and text go in straight double quotes");
    }
    return at + length;
}

static bool scan(struct scanner *scanner, char *at) {
    uint32_t depth = 0;
    char *comma = NULL; // if it was the last thing seen, and followed a value
    bool after_value = false;
    while (at != NULL && *at != '\0') {
        if (strchr(" \t\r\n", *at) != NULL) {
            at++;
        } else if (at[0] == '/' && (at[1] == '/' || at[1] == '*')) {
            at = blank_comment(scanner, at);
        } else if (*at == ',' || *at == ':') {
            comma = *at == ',' && after_value ? at : NULL;
            after_value = false;
            at++;
        } else if (*at == ']' || *at == '}') {
            if (comma != NULL) {
                *comma = ' ';
            }
            depth -= depth > 0;
            comma = NULL;
            after_value = true;
            at++;
        } else if (after_value) {
            at = refuse(scanner, at,
                        depth > 0 ? "a comma or a colon is missing before this"
                                  : "there is more text after the end");
        } else if (note_place(scanner, at) == NULL) {
            return false;
        } else if (*at == '[' || *at == '{') {
            comma = NULL;
            at = ++depth <= JSON_DEPTH_MAX
                     ? at + 1
                     : refuse(scanner, at, "the nesting is deeper than the limit of 100");
        } else {
            comma = NULL;
            after_value = true;
            at = *at == '"' ? pass_string(scanner, at) : pass_word(scanner, at);
        }
    }
    return at != NULL &&
           (depth == 0 || refuse(scanner, at, "the file ends with a bracket still open") != NULL);
}

// A member's place is that of its key.
static bool number_items(const struct json *json, cJSON *item, int *next) {
    item->valueint = *next;
    *next += item->string != NULL ? 2 : 1;
    uint32_t keys = 0;
    for (cJSON *child = item->child; child != NULL; child = child->next) {
        if (!number_items(json, child, next)) {
            return false;
        }
        if (child->string != NULL && ++keys > KEYS_MAX) {
            return json_fail(json, child, "this object has more keys than any that etsim reads");
        }
        if (child->string != NULL && json_get(item, child->string) != child) {
            return json_fail(json, child, "duplicate key \"%s\": it is also on line %u",
                             child->string, json_place(json, json_get(item, child->string)).line);
        }
    }
    return true;
}

bool json_parse(struct json *json, const char *path, char *text, size_t length,
                struct error *error) {
    *json = (struct json){.path = path, .size = length, .error = error};
    const struct scanner start = {.json = json, .counted = text, .place = {1, 1}};
    struct scanner scanner = start;
    if (strlen(text) != length) {
        return refuse(&scanner, text + strlen(text), "a zero byte; this is not a text file") !=
               NULL;
    }
    if (!scan(&scanner, text)) {
        return false;
    }
    const char *end = NULL;
    errno = 0;
    json->root = cJSON_ParseWithOpts(text, &end, true);
    if (json->root == NULL && errno == ENOMEM) {
        return fail(error, "%s: out of memory", path);
    }
    if (json->root == NULL) {
        const char *message =
            scanner.count == 0
                ? "the file is empty"
                : "this is not valid JSON; look for a stray or missing comma, colon or bracket";
        scanner = start;
        return refuse(&scanner, end != NULL ? end : text, message) != NULL;
    }
    int next = 0;
    return number_items(json, json->root, &next);
}

bool json_load(struct json *json, const struct file_set *files, const char *path,
               struct error *error) {
    size_t length = 0;
    char *text = input_read_text(files, path, JSON_SIZE_MAX, &length, error);
    *json = (struct json){.path = path, .error = error};
    // Old Windows editors save in a code page.
    if (text != NULL && !unicode_is_valid(text) && strlen(text) == length) {
        char *converted = malloc(3 * length + 8);
        if (converted != NULL) {
            unicode_from_legacy(converted, 3 * length + 8, text);
            length = strlen(converted);
        }
        error_set(error, "%s: out of memory", path);
        free(text);
        text = converted;
    }
    const bool ok = text != NULL && json_parse(json, path, text, length, error);
    free(text);
    return ok;
}

void json_close(struct json *json) {
    cJSON_Delete(json->root);
    free(json->places);
    json->root = NULL;
    json->places = NULL;
}
