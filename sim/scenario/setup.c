#include "sim/scenario/setup.h"

#include "bus/base/unicode.h"
#include "sim/scenario/layout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const struct chip_key chip_keys[] = {
    {"type", 0, "which chip it is"},
    {"id", 0, "its name in steps and reports (the type)"},
    {"bus", 0, "which bus of its kind it is on, from 1 to 8 (1)"},
    {"addr_pin", 0, "where ADDR is wired (gnd)"},
    {"osc_error_pct", 0, "how fast its oscillator runs: 10 is 10 % fast (0)"},
    {"ram", 0, "what undefined memory holds: random or zero (random)"},
    {"warm", 0, "true to start awake, cleared and displaying (false)"},
    {"layout", 0, "how the LEDs are mounted"},
    {"note", 0, "a comment"},
    {"supply_v", 0, "its supply, for the electrical checks (not known)"},
    {"logic_v", 0, "the high level of the bus (not known)"},
    {"led_v", 0, "the LEDs' forward voltage (not known)"},
    {"package", 0, "for its power rating (not known)"},
    {"ambient_c", 0, "the ambient temperature (25)"},
    {"rext_ohm", OPTION_REXT, "the resistor on R-EXT (1240)"},
    {"segment_ma", OPTION_SEGMENT_CURRENT, "the current of a lit segment (20)"},

    {"sync_from", OPTION_SYNC, "the id of the chip that drives SYNCLK (none)"},
    {"line_capacitance_pf", OPTION_LINE_CAPACITANCE,
     "above 0, ghosting is shown, qualitatively (0)"},
    {NULL, 0, NULL},
};

static const char *const ram_names[] = {"random", "zero", NULL};

// The keys that some chip has. The caller frees the list, which ends with NULL.
static const char **list_all_keys(void) {
    size_t count = COUNT_OF(chip_keys);
    for (size_t type = 0; chip_models[type] != NULL; type++) {
        count += chip_models[type]->readings.count;
    }
    const char **keys = calloc(count, sizeof *keys);
    count = 0;
    for (size_t i = 0; keys != NULL && chip_keys[i].name != NULL; i++) {
        keys[count++] = chip_keys[i].name;
    }
    for (size_t type = 0; keys != NULL && chip_models[type] != NULL; type++) {
        const struct reading_list *readings = &chip_models[type]->readings;
        for (size_t i = 0; i < readings->count; i++) {
            if (text_index(readings->items[i].key, keys) < 0) {
                keys[count++] = readings->items[i].key;
            }
        }
    }
    return keys;
}

static bool has_key(const struct chip_model *model, const char *name) {
    for (const struct chip_key *key = chip_keys; key->name != NULL; key++) {
        if (strcmp(key->name, name) == 0) {
            return (key->option & ~model->options) == 0;
        }
    }
    return chip_model_find_reading(model, name) != NO_READING;
}

static bool read_type(const struct json *json, const cJSON *item, struct chip_config *chip) {
    const char *types[UINT8_MAX + 1] = {NULL};
    uint32_t type = 0;
    for (size_t i = 0; chip_models[i] != NULL; i++) {
        types[i] = chip_models[i]->device.type;
    }
    const char **keys = list_all_keys();
    bool ok = (keys != NULL || json_fail(json, item, "out of memory")) &&
              json_object(json, item, "a chip", keys) && json_required(json, item, "type") &&
              json_choice(json, json_get(item, "type"), types, &type);
    for (size_t i = 0; ok && keys[i] != NULL; i++) {
        const cJSON *given = json_get(item, keys[i]);
        ok = given == NULL || has_key(chip_models[type], keys[i]) ||
             json_fail(json, given, "the %s has no \"%s\"; see etsim chips %s", types[type],
                       keys[i], types[type]);
    }
    free((void *)keys);
    *chip = chip_config_default((uint8_t)type);
    return ok;
}

static bool read_reading(const struct json *json, const cJSON *item, const struct reading *reading,
                         uint32_t *value) {
    uint64_t first = 0;
    uint32_t count = 0;
    if (!number_parse_whole(reading->values[0], 10, &first)) {
        return json_choice(json, item, reading->values, value);
    }
    while (reading->values[count] != NULL) {
        count++;
    }
    const bool ok = json_whole(json, item, (uint32_t)first, (uint32_t)first + count - 1, value);
    *value -= (uint32_t)first;
    return ok;
}

// For the chip that is being added, whose layout has been read.
static bool read_readings(const struct json *json, const cJSON *item, struct setup *setup) {
    struct board_config *board = &setup->board;
    const struct chip_model *model = board_config_model(board, board->chip_count);
    for (uint32_t i = 0; i < model->readings.count; i++) {
        const struct reading *reading = &model->readings.items[i];
        const cJSON *given = json_get(item, reading->key);
        uint32_t value = 0;
        if (given == NULL) {
            continue;
        }
        if (board->choice_count == BOARD_CHOICES_MAX) {
            return json_fail(json, given, "a board can give at most %d readings",
                             BOARD_CHOICES_MAX);
        }
        if (!read_reading(json, given, reading, &value)) {
            return false;
        }
        board->choices[board->choice_count++] =
            (struct reading_choice){(uint8_t)board->chip_count, (uint8_t)value, (uint16_t)i};
        if (value != 0 && reading->numbers_leds_by_segment &&
            json_get(json_get(item, "layout"), "leds") == NULL) {
            layout_order_by_segment(&setup->panel.layouts[board->chip_count], model);
        }
    }
    return true;
}

static bool read_volts(const struct json *json, const cJSON *item, uint32_t *mv) {
    double volts = 0;
    const bool ok = json_real(json, item, 0.1, 48, &volts);
    *mv = (uint32_t)lround(volts * 1000);
    return ok;
}

static bool read_electrical(const struct json *json, const cJSON *item, struct chip_config *chip) {
    const char *packages[CHIP_PACKAGES_MAX + 1] = {NULL};
    uint32_t package = 0;
    double ambient_c = chip->ambient_c;
    for (size_t i = 0; i < CHIP_PACKAGES_MAX; i++) {
        packages[i] = chip_models[chip->type]->ratings.packages[i].name;
    }
    const bool ok = read_volts(json, json_get(item, "supply_v"), &chip->supply_mv) &&
                    read_volts(json, json_get(item, "logic_v"), &chip->logic_mv) &&
                    read_volts(json, json_get(item, "led_v"), &chip->led_mv) &&
                    json_choice(json, json_get(item, "package"), packages, &package) &&
                    json_real(json, json_get(item, "ambient_c"), -273, 300, &ambient_c);
    chip->package = (int8_t)(json_get(item, "package") != NULL ? (int32_t)package : -1);
    chip->ambient_c = (int32_t)lround(ambient_c);
    return ok;
}

static bool read_id(const struct json *json, const cJSON *item, struct chip_config *chip) {
    const char *id = NULL;
    if (!json_string(json, item, &id) || id == NULL) {
        return item == NULL;
    }
    bool plain = id[0] != '\0' && strlen(id) < CHIP_ID_SIZE;
    for (const char *at = id; *at != '\0';) {
        plain &= !unicode_is_control(unicode_next(&at)) && at[-1] != '\n' && at[-1] != '\t';
    }
    text_format(chip->id, sizeof chip->id, "%s", id);
    return plain || json_fail(json, item, "an id has 1 to %d bytes and no control characters",
                              CHIP_ID_SIZE - 1);
}

static bool read_chip(const struct json *json, const cJSON *item, struct setup *setup) {
    struct chip_config *chip = &setup->board.chips[setup->board.chip_count];
    if (!read_type(json, item, chip)) {
        return false;
    }
    const struct chip_model *model = chip_models[chip->type];
    const char *note = NULL;
    uint32_t strap = STRAP_GND;
    uint32_t ram = 0;
    uint32_t bus = 1;
    double error_pct = 0;
    double rext_ohm = chip->rext_milliohm / 1000.0;
    double segment_ma = chip->segment_ua / 1000.0;
    if (!read_id(json, json_get(item, "id"), chip) ||
        !json_string(json, json_get(item, "note"), &note) ||
        !json_choice(json, json_get(item, "addr_pin"), strap_names, &strap) ||
        !json_choice(json, json_get(item, "ram"), ram_names, &ram) ||
        !json_real(json, json_get(item, "osc_error_pct"), -90, 100, &error_pct) ||
        !json_real(json, json_get(item, "rext_ohm"), 100, 1e6, &rext_ohm) ||
        !json_real(json, json_get(item, "segment_ma"), 0.001, 1000, &segment_ma) ||
        !json_whole(json, json_get(item, "bus"), 1, BUSES_MAX, &bus) ||
        !read_electrical(json, item, chip) ||
        !json_whole(json, json_get(item, "line_capacitance_pf"), 0, 10000,
                    &chip->line_capacitance_pf) ||
        !json_bool(json, json_get(item, "warm"), &chip->warm) ||
        !layout_read(json, json_get(item, "layout"), model, &setup->panel) ||
        !read_readings(json, item, setup)) {
        return false;
    }
    chip->strap = strap;
    chip->ram_zero = ram == 1;
    chip->bus_number = (uint8_t)(bus - 1);
    chip->osc_error_ppm = (int32_t)lround(error_pct * 1e4);
    chip->rext_milliohm = (uint32_t)lround(rext_ohm * 1000);
    chip->segment_ua = (uint32_t)lround(segment_ma * 1000);
    return json_get(item, "addr_pin") == NULL || model->addresses[strap] != 0 ||
           json_fail(json, json_get(item, "addr_pin"),
                     "the %s has no address with ADDR at %s; see etsim chips %s",
                     model->device.type, strap_names[strap], model->device.type);
}

bool setup_read_chip_id(const struct setup *setup, const struct json *json, const cJSON *item,
                        int32_t *chip) {
    const char *ids[BOARD_CHIPS_MAX + 1] = {NULL};
    uint32_t index = 0;
    for (uint32_t i = 0; i < setup->board.chip_count; i++) {
        ids[i] = setup->board.chips[i].id;
    }
    if (item == NULL || !json_choice(json, item, ids, &index)) {
        return item == NULL;
    }
    const int32_t exact = board_config_find(&setup->board, item->valuestring);
    *chip = exact != NO_CHIP ? exact : (int32_t)index;
    return true;
}

bool setup_read_chips(struct setup *setup, const struct json *json, const cJSON *chips) {
    struct board_config *board = &setup->board;
    if (!json_array(json, chips)) {
        return false;
    }
    if (chips->child == NULL || cJSON_GetArraySize(chips) > BOARD_CHIPS_MAX) {
        return json_fail(json, chips, "a board has 1 to %d chips", BOARD_CHIPS_MAX);
    }
    board->chip_count = board->choice_count = setup->panel.count = 0;
    for (const cJSON *item = chips->child; item != NULL; item = item->next, board->chip_count++) {
        if (!read_chip(json, item, setup)) {
            return false;
        }
    }
    for (uint32_t i = 0; i < board->chip_count; i++) {
        int32_t leader = NO_CHIP;
        if (!setup_read_chip_id(
                setup, json, json_get(cJSON_GetArrayItem(chips, (int)i), "sync_from"), &leader)) {
            return false;
        }
        board->chips[i].sync_from = (int16_t)leader;
    }

    panel_arrange(&setup->panel);
    uint32_t culprit = 0;
    return board_config_check(board, &culprit, json->error) ||
           json_fail_here(json, cJSON_GetArrayItem(chips, (int)culprit));
}

void setup_copy(struct setup *to, const struct setup *from) {
    to->board = from->board;
    memcpy(&to->panel, &from->panel, panel_size(&from->panel));
    panel_link(&to->panel);
}

bool setup_load(struct setup *setup, const struct file_set *files, const char *path,
                struct error *error) {
    static const char *const keys[] = {"version", "name", "note", "chips", "$schema", NULL};
    struct json json;
    const bool ok = json_load(&json, files, path, error) && json_version(&json) &&
                    json_object(&json, json.root, "a board file", keys) &&
                    json_required(&json, json.root, "version") &&
                    json_required(&json, json.root, "chips") &&
                    setup_read_chips(setup, &json, json_get(json.root, "chips"));
    json_close(&json);
    return ok;
}

static void add_word_value(cJSON *chip, const char *key, const char *value) {
    int128 millionths = 0;
    if (strcmp(key, "id") != 0 && strcmp(key, "sync_from") != 0 &&
        number_parse(value, 6, &millionths)) {
        cJSON_AddNumberToObject(chip, key, (double)millionths / 1e6);
    } else if (strcmp(key, "warm") == 0 &&
               (text_equal_nocase(value, "true") || text_equal_nocase(value, "false"))) {
        cJSON_AddBoolToObject(chip, key, text_equal_nocase(value, "true"));
    } else {
        cJSON_AddStringToObject(chip, key, value);
    }
}

static bool add_from_words(cJSON *chips, const char *words, struct error *error) {
    cJSON *chip = cJSON_CreateObject();
    cJSON_AddItemToArray(chips, chip);
    char word[256];
    for (const char *at = words;; at++) {
        const size_t length = strcspn(at, ",");
        text_format(word, sizeof word, "%.*s", (int)length, skip_spaces(at));
        word[strcspn(word, ",")] = '\0';
        char *value = strchr(word, '=');
        if (value != NULL) {
            *value++ = '\0';
        }
        if ((at != words) != (value != NULL) || json_get(chip, word) != NULL) {
            return fail(
                error,
                "chip \"%s\": write TYPE, then key=value for each option once, with commas between",
                words);
        }
        add_word_value(chip, value != NULL ? word : "type", value != NULL ? value : word);
        at += length;
        if (*at == '\0') {
            break;
        }
    }
    const char *type = cJSON_GetStringValue(json_get(chip, "type"));
    uint32_t alike = 0;
    for (const cJSON *other = chips->child; other != NULL && type != NULL; other = other->next) {
        const char *other_type = cJSON_GetStringValue(json_get(other, "type"));
        alike += other_type != NULL && text_equal_nocase(type, other_type);
    }
    if (alike > 1 && json_get(chip, "id") == NULL && chip_model_find(type) >= 0) {
        text_format(word, sizeof word, "%s-%u", chip_models[chip_model_find(type)]->device.type,
                    alike);
        cJSON_AddStringToObject(chip, "id", word);
    }
    return true;
}

bool setup_from_words(struct setup *setup, const char *const *chips, size_t count,
                      struct error *error) {
    struct json json = {.path = "--chip", .root = cJSON_CreateArray(), .error = error};
    bool ok = json.root != NULL || fail(error, "out of memory");
    for (size_t i = 0; i < count && ok; i++) {
        ok = add_from_words(json.root, chips[i], error);
    }
    ok = ok && setup_read_chips(setup, &json, json.root);
    json_close(&json);
    return ok;
}

cJSON *setup_chip_json(const struct board_config *board, uint32_t index) {
    const struct chip_config *chip = &board->chips[index];
    const struct chip_config usual = chip_config_default(chip->type);
    const struct {
        const char *key;
        double value, usual;
    } numbers[] = {
        {"bus", chip->bus_number + 1, 1},
        {"osc_error_pct", chip->osc_error_ppm / 1e4, 0},
        {"rext_ohm", chip->rext_milliohm / 1e3, usual.rext_milliohm / 1e3},
        {"segment_ma", chip->segment_ua / 1e3, usual.segment_ua / 1e3},
        {"supply_v", chip->supply_mv / 1e3, 0},
        {"logic_v", chip->logic_mv / 1e3, 0},
        {"led_v", chip->led_mv / 1e3, 0},
        {"ambient_c", chip->ambient_c, usual.ambient_c},
        {"line_capacitance_pf", chip->line_capacitance_pf, 0},
    };
    const char *const words[][2] = {
        {"type", chip_models[chip->type]->device.type},
        {"id", strcmp(chip->id, usual.id) != 0 ? chip->id : NULL},
        {"addr_pin", chip->strap != STRAP_GND ? strap_names[chip->strap] : NULL},
        {"ram", chip->ram_zero ? "zero" : NULL},
        {"sync_from", chip->sync_from != NO_CHIP ? board->chips[chip->sync_from].id : NULL},
        {"package",
         chip->package >= 0 ? chip_models[chip->type]->ratings.packages[chip->package].name : NULL},
        {"warm", chip->warm ? "true" : NULL},
    };
    cJSON *object = cJSON_CreateObject();
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (words[i][1] != NULL) {
            add_word_value(object, words[i][0], words[i][1]);
        }
    }
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        if (numbers[i].value != numbers[i].usual) {
            cJSON_AddNumberToObject(object, numbers[i].key, numbers[i].value);
        }
    }
    for (const struct reading_choice *choice = board->choices;
         choice < board->choices + board->choice_count; choice++) {
        if (choice->chip == index) {
            const struct reading *reading =
                &chip_models[chip->type]->readings.items[choice->reading];
            add_word_value(object, reading->key, reading->values[choice->value]);
        }
    }
    return object;
}
