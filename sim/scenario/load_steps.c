// Reads steps. Included lists and breathing frames become plain steps here.
#include "bus/base/input.h"
#include "chips/led/et6296y/breathing.h"
#include "sim/scenario/loader.h"

#include <string.h>

enum { EXPECTATION_WORK = 10, REPLAY_WORK = 1000, SRAM_FLAG = 0x80, LENGTH_REGISTER = 0x0A };

struct parsing {
    const struct loader *loader;
    const struct json *json;
    const cJSON *item;  // the step
    const cJSON *value; // of the key that names it
    struct step *step;
    struct cost *cost;
};

// The number of the bus of this kind that a step is for: its chip's, or the only one
// that has chips.
static bool find_bus(const struct parsing *parsing, const cJSON *item, enum bus_kind kind,
                     uint32_t *number) {
    const struct board_config *board = &parsing->loader->scenario->setup.board;
    const int32_t chip = parsing->step->chip;
    const bool has_chip =
        chip != NO_CHIP && loader_model(parsing->loader, chip)->device.bus == kind;
    uint32_t used = 0;
    *number = 0;
    for (uint32_t i = 0; i < board->chip_count; i++) {
        if (board_config_model(board, i)->device.bus == kind && (!has_chip || (int32_t)i == chip)) {
            *number = board->chips[i].bus_number;
            used |= BIT(*number);
        }
    }
    return __builtin_popcount(used) <= 1 ||
           json_fail(
               parsing->json, item,
               "the board has several buses of this kind; add \"chip\" with a chip that is on the bus");
}

static bool read_address(const struct parsing *parsing, int32_t *address) {
    const cJSON *item = json_get(parsing->item, "addr");
    uint64_t value = 0;
    uint32_t number = 0;
    *address = NO_ADDRESS;
    if (item == NULL) {
        return loader_needs_chip(parsing->loader, parsing->item, parsing->step->chip);
    }
    if (cJSON_IsString(item)
            ? !number_parse_whole(item->valuestring, 16, &value) || value > UINT8_MAX
            : !json_whole(parsing->json, item, 0, UINT8_MAX, &number)) {
        return json_fail(parsing->json, item, "\"addr\" must be a 7-bit address, such as \"0x33\"");
    }
    *address = (int32_t)(value | number);
    return *address <= 0x7F ||
           json_fail(parsing->json, item,
                     "\"addr\" has 7 bits; if 0x%02X is the datasheet's 8-bit form, write 0x%02X",
                     *address, *address >> 1);
}

static bool read_transfer(const struct parsing *parsing, const cJSON *bytes) {
    struct step *step = parsing->step;
    step->transfer.ack = true;
    if (!read_address(parsing, &step->transfer.address) ||
        !json_bool(parsing->json, json_get(parsing->item, "ack"), &step->transfer.ack) ||
        (bytes != NULL &&
         !loader_bytes(parsing->loader, bytes, &step->transfer.bytes, &step->transfer.count))) {
        return false;
    }
    parsing->cost->work += step->transfer.count;
    const struct chip_model *model =
        step->chip != NO_CHIP ? loader_model(parsing->loader, step->chip) : NULL;
    if (!find_bus(parsing, parsing->item, model != NULL ? model->device.bus : BUS_I2C,
                  &step->transfer.bus_number)) {
        return false;
    }
    if (model == NULL || model->device.bus == BUS_I2C) {
        return true;
    }
    if (json_get(parsing->item, "addr") != NULL || json_get(parsing->item, "ack") != NULL) {
        return json_fail(parsing->json, parsing->item,
                         "the 3-wire bus has no addresses or acknowledgements");
    }
    return step->kind != STEP_READ || model->device.read != NULL ||
           json_fail(parsing->json, parsing->item, "the %s cannot be read", model->device.type);
}

static bool read_write(const struct parsing *parsing) {
    return read_transfer(parsing, parsing->value);
}

static bool read_read(const struct parsing *parsing) {
    struct step *step = parsing->step;
    const uint8_t *from = NULL;
    size_t count = 1;
    uint32_t number = 0;
    if (cJSON_IsNumber(parsing->value)
            ? !json_whole(parsing->json, parsing->value, 0, UINT8_MAX, &number)
            : !loader_bytes(parsing->loader, parsing->value, &from, &count)) {
        return false;
    }
    if (count != 1) {
        return json_fail(parsing->json, parsing->value,
                         "\"read\" is one register address; \"data\" says how many bytes are read");
    }
    step->transfer.from = from != NULL ? *from : (uint8_t)number;
    return read_transfer(parsing, json_get(parsing->item, "data")) &&
           (step->transfer.count > 0 || !step->transfer.ack ||
            json_fail(parsing->json, parsing->item, "a read needs \"data\" to compare with"));
}

static bool read_wait(const struct parsing *parsing) {
    const bool ok = json_duration(parsing->json, parsing->value, &parsing->step->wait_ns);
    parsing->cost->ns = parsing->step->wait_ns;
    return ok;
}

// A name without a number is a line of the step's chip.
static bool read_net(const struct parsing *parsing, const cJSON *pin, int32_t *net) {
    static const char *const names[] = {"scl", "sda", "stb", "clk", "din", NULL};
    const struct board_config *board = &parsing->loader->scenario->setup.board;
    const bool has_number = text_index(pin->string, names) < 0;
    uint64_t used = 0;
    uint32_t bus_number = 0;
    *net = net_find(pin->string);
    if (*net == NO_NET) {
        char choices[128];
        struct text text = TEXT_IN(choices);
        text_add_choices(&text, pin->string, names);
        return json_fail(parsing->json, pin, "unknown pin \"%.40s\"; %s", pin->string, choices);
    }
    if (has_number) {
        for (uint32_t i = 0; i < board->chip_count; i++) {
            used |= board_config_nets(board, i);
        }
        return *net < LINE_COUNT || (used & BIT64(*net)) ||
               json_fail(parsing->json, pin, "no chip is on %s", net_name((uint32_t)*net).text);
    }
    if (*net != LINE_STB) {
        const bool ok =
            find_bus(parsing, pin, *net <= LINE_SDA ? BUS_I2C : BUS_THREE_WIRE, &bus_number);
        *net = (int32_t)net_of((enum line) * net, bus_number);
        return ok;
    }
    if (board_config_strobe(board, board->chip_count) > LINE_STB + 1) {
        if (!loader_needs_chip(parsing->loader, pin, parsing->step->chip)) {
            return false;
        }
        *net = (int32_t)board_config_strobe(board, (uint32_t)parsing->step->chip);
    }
    return true;
}

static bool read_pins(const struct parsing *parsing) {
    struct step *step = parsing->step;
    if (!cJSON_IsObject(parsing->value) || parsing->value->child == NULL) {
        return json_fail(parsing->json, parsing->value,
                         "\"pins\" must name lines and levels, as in {\"scl\": 0}");
    }
    for (const cJSON *pin = parsing->value->child; pin != NULL; pin = pin->next) {
        int32_t net = NO_NET;
        uint32_t level = cJSON_IsTrue(pin) != 0;
        if (!read_net(parsing, pin, &net)) {
            return false;
        }
        if (!cJSON_IsBool(pin) && !json_whole(parsing->json, pin, 0, 1, &level)) {
            return false;
        }
        if (step->pins.mask & BIT64(net)) {
            return json_fail(parsing->json, pin, "duplicate key \"%s\"", pin->string);
        }
        step->pins.mask |= BIT64(net);
        step->pins.levels |= (uint64_t)level << net;
    }
    return true;
}

static bool read_power(const struct parsing *parsing) {
    static const char *const names[] = {"off", "on", "cycle", NULL};
    uint32_t power = 0;
    const bool ok = json_choice(parsing->json, parsing->value, names, &power);
    parsing->step->power = power;
    return ok;
}

static uint64_t times(uint64_t value, uint32_t count) {
    return __builtin_mul_overflow(value, count, &value) ? INT64_MAX : min_u64(value, INT64_MAX);
}

static bool read_repeat(const struct parsing *parsing) {
    struct step *step = parsing->step;
    struct cost cost = {0};
    if (!json_whole(parsing->json, parsing->value, 0, WORK_MAX, &step->repeat.count) ||
        !json_required(parsing->json, parsing->item, "steps") ||
        !loader_steps(parsing->loader, json_get(parsing->item, "steps"), step->chip,
                      &step->repeat.body, &cost)) {
        return false;
    }
    *parsing->cost = (struct cost){times(max_u64(cost.work, 1), step->repeat.count),
                                   times(cost.ns, step->repeat.count)};
    return true;
}

static bool check_include(const struct parsing *parsing, const char *path) {
    uint32_t depth = 0;
    for (const struct loader *loader = parsing->loader; loader != NULL;
         loader = loader->includer, depth++) {
        if (input_are_one(loader->scenario->files, loader->json->path, path, FILE_PLAIN)) {
            return json_fail(parsing->json, parsing->value,
                             "\"%s\" includes itself: the includes form a cycle", path);
        }
    }
    const struct totals *totals = parsing->loader->totals;
    return (depth <= INCLUDE_DEPTH_MAX && totals->includes <= INCLUDES_MAX &&
            totals->text <= (uint64_t)2 * JSON_SIZE_MAX) ||
           json_fail(parsing->json, parsing->value,
                     "includes are limited to %d deep, %d in all, and 32 MB", INCLUDE_DEPTH_MAX,
                     INCLUDES_MAX);
}

static bool read_include(const struct parsing *parsing) {
    static const char *const keys[] = {"version", "note", "steps", "$schema", NULL};
    const char *path = NULL;
    struct json json = {0};
    struct loader loader = *parsing->loader;
    loader.json = &json;
    loader.includer = parsing->loader;
    loader.totals->includes++;
    bool ok = loader_path(parsing->loader, parsing->value, true, &path) &&
              check_include(parsing, path) &&
              json_load(&json, parsing->loader->scenario->files, path, parsing->json->error);
    if (ok && !cJSON_IsArray(json.root)) {
        ok = json_version(&json) && json_object(&json, json.root, "a step list", keys) &&
             json_required(&json, json.root, "steps");
    }
    loader.totals->text += json.size;
    parsing->step->repeat.count = 1;
    ok = ok &&
         loader_steps(&loader, cJSON_IsArray(json.root) ? json.root : json_get(json.root, "steps"),
                      parsing->step->chip, &parsing->step->repeat.body, parsing->cost);
    json_close(&json);
    return ok;
}

static bool read_frame(const struct json *json, const cJSON *item, uint8_t bytes[2]) {
    static const char *const keys[] = {"from", "to", "step", "duration", NULL};
    uint32_t from = 0;
    uint32_t step = 1;
    uint64_t duration_ns = 0;
    uint16_t word = 0;
    if (!json_object(json, item, "a frame", keys) || !json_required(json, item, "from") ||
        !json_required(json, item, "duration") ||
        !json_whole(json, json_get(item, "from"), 0, 124, &from)) {
        return false;
    }
    uint32_t to = from;
    if (!json_whole(json, json_get(item, "to"), 0, 124, &to) ||
        !json_whole(json, json_get(item, "step"), 1, 64, &step) ||
        !json_duration(json, json_get(item, "duration"), &duration_ns)) {
        return false;
    }
    const bool ok = breath_frame_word(from, to, step, duration_ns, &word, json->error) ||
                    json_fail_here(json, item);
    bytes[0] = (uint8_t)(word >> 8);
    bytes[1] = (uint8_t)word;
    return ok;
}

// Two writes: the words to the LED's SRAM, then its length and times.
static bool read_frames(const struct parsing *parsing) {
    const struct json *json = parsing->json;
    struct step *step = parsing->step;
    uint32_t led = 0;
    uint32_t loops = 0;
    if (!loader_needs_chip(parsing->loader, parsing->item, step->chip) ||
        !json_array(json, parsing->value) || !json_required(json, parsing->item, "led")) {
        return false;
    }
    const struct chip_model *model = loader_model(parsing->loader, step->chip);
    const size_t count = (size_t)cJSON_GetArraySize(parsing->value);
    if (model->animation == NULL || count < 1 || count > BREATH_FRAMES_MAX) {
        return json_fail(json, parsing->value,
                         "\"frames\" is a list of 1 to %d breathing frames for an et6296y",
                         BREATH_FRAMES_MAX);
    }
    struct step *writes =
        loader_allocate(parsing->loader, parsing->item, 2 * sizeof *writes + 2 * count + 4);
    if (writes == NULL ||
        !json_whole(json, json_get(parsing->item, "led"), 0, model->led_count - 1U, &led) ||
        !json_whole(json, json_get(parsing->item, "times"), 0, 7, &loops)) {
        return false;
    }
    uint8_t *bytes = (uint8_t *)(writes + 2);
    memcpy(bytes,
           (const uint8_t[]){(uint8_t)(LENGTH_REGISTER + led), (uint8_t)(count << 3 | loops),
                             (uint8_t)(SRAM_FLAG | led >> 4), (uint8_t)(led << 4)},
           4);
    for (size_t i = 0; i < count; i++) {
        if (!read_frame(json, cJSON_GetArrayItem(parsing->value, (int)i), &bytes[4 + 2 * i])) {
            return false;
        }
    }
    for (size_t i = 0; i < 2; i++) {
        writes[i] = *step;
        writes[i].kind = STEP_WRITE;
        writes[i].transfer.bytes = i == 0 ? bytes + 2 : bytes;
        writes[i].transfer.count = i == 0 ? 2 + 2 * count : 2;
        writes[i].transfer.address = NO_ADDRESS;
        writes[i].transfer.bus_number =
            parsing->loader->scenario->setup.board.chips[step->chip].bus_number;
        writes[i].transfer.ack = true;
    }
    step->repeat.count = 1;
    step->repeat.body = (struct step_list){2, writes};
    parsing->cost->work += 2 * count + 4;
    return true;
}

static bool read_replay(const struct parsing *parsing) {
    static const char *const keys[] = {
        [LINE_SCL] = "scl", [LINE_SDA] = "sda", [LINE_CLK] = "clk", [LINE_DIN] = "din"};
    const struct loader *loader = parsing->loader;
    const cJSON *strobes = json_get(parsing->item, "stb");
    struct capture_options *options = parsing->step->replay.options =
        loader_allocate(loader, parsing->item, sizeof *options);
    const int32_t chip = parsing->step->chip;
    if (chip != NO_CHIP && loader->scenario->setup.board.chips[chip].bus_number != 0) {
        return json_fail(parsing->json, parsing->item,
                         "a capture is played on bus 1, and this step's chip is on another bus");
    }
    bool ok =
        options != NULL && loader_path(loader, parsing->value, true, &parsing->step->replay.path);
    for (size_t line = 0; ok && line < LINE_COUNT; line++) {
        const cJSON *item = line == LINE_STB ? strobes : NULL;
        if (line >= LINE_STB && cJSON_IsArray(strobes)) {
            item = cJSON_GetArrayItem(strobes, (int)line - LINE_STB);
        }
        options->min_pulse_ns = MIN_PULSE_DEFAULT;
        ok = loader_string(loader, line < LINE_STB ? json_get(parsing->item, keys[line]) : item,
                           &options->channels[line]);
    }
    parsing->cost->work += REPLAY_WORK;
    return ok &&
           json_hz(parsing->json, json_get(parsing->item, "rate"), 1000 * NS_PER_S,
                   &options->rate_hz) &&
           json_duration(parsing->json, json_get(parsing->item, "min_pulse"),
                         &options->min_pulse_ns);
}

static bool read_set(const struct parsing *parsing) {
    return (firmware_is_image(&parsing->loader->scenario->firmware) ||
            json_fail(parsing->json, parsing->item,
                      "\"set\" needs \"firmware\" with \"arm\" or \"avr\"")) &&
           loader_settings(parsing->loader, parsing->value, &parsing->step->settings);
}

static bool read_expect(const struct parsing *parsing) {
    struct expectation *expectation = parsing->step->expect =
        loader_allocate(parsing->loader, parsing->item, sizeof *expectation);
    if (expectation == NULL ||
        !loader_expectation(parsing->loader, parsing->value, parsing->step->chip, expectation)) {
        return false;
    }
    *parsing->cost = (struct cost){EXPECTATION_WORK, expectation->span_ns};
    return true;
}

#define KEYS(...)                                                                                  \
    { __VA_ARGS__, "note", "chip", NULL }

static const struct step_form {
    const char *keys[12]; // the first names it
    bool (*read)(const struct parsing *parsing);
    enum step_kind kind;
    bool drives_the_bus;
} forms[] = {
    {KEYS("write", "addr", "ack"), read_write, STEP_WRITE, true},
    {KEYS("read", "data", "addr", "ack"), read_read, STEP_READ, true},
    {KEYS("wait"), read_wait, STEP_WAIT, false},
    {KEYS("pins"), read_pins, STEP_PINS, true},
    {KEYS("power"), read_power, STEP_POWER, false},
    {KEYS("repeat", "steps"), read_repeat, STEP_REPEAT, false},
    {KEYS("include"), read_include, STEP_REPEAT, false},
    {KEYS("frames", "led", "times"), read_frames, STEP_REPEAT, true},
    {KEYS("replay", "scl", "sda", "stb", "clk", "din", "rate", "min_pulse"), read_replay,
     STEP_REPLAY, true},
    {KEYS("set"), read_set, STEP_SET, false},
    {KEYS("expect"), read_expect, STEP_EXPECT, false},
};

static const struct step_form *find_form(const struct json *json, const cJSON *item) {
    const struct step_form *found = NULL;
    const char *names[COUNT_OF(forms) + 3] = {[COUNT_OF(forms)] = "note", "chip"};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        names[i] = forms[i].keys[0];
        if (cJSON_IsObject(item) && json_get(item, names[i]) != NULL) {
            if (found != NULL) {
                json_complain(json, json_get(item, names[i]),
                              "a step does one thing; put \"%s\" and \"%s\" in steps of their own",
                              found->keys[0], names[i]);
                return NULL;
            }
            found = &forms[i];
        }
    }
    if (!json_object(json, item, "a step", found != NULL ? found->keys : names)) {
        return NULL;
    }
    if (found == NULL) {
        json_complain(
            json, item,
            "this step does nothing; it needs write, read, wait, expect or another action");
    }
    return found;
}

static bool read_step(const struct loader *loader, const cJSON *item, struct step *step,
                      struct cost *total) {
    const struct json *json = loader->json;
    const struct step_form *form = find_form(json, item);
    struct cost cost = {.work = 1};
    if (form == NULL || !loader_string(loader, json_get(item, "note"), &step->note) ||
        !setup_read_chip_id(&loader->scenario->setup, json, json_get(item, "chip"), &step->chip)) {
        return false;
    }
    if (form->drives_the_bus && loader->scenario->firmware.host != NULL) {
        return json_fail(json, item, "the firmware drives the bus, so the scenario cannot \"%s\"",
                         form->keys[0]);
    }
    step->kind = form->kind;
    if (!form->read(
            &(struct parsing){loader, json, item, json_get(item, form->keys[0]), step, &cost})) {
        return false;
    }
    total->work += cost.work;
    total->ns += cost.ns;
    if (total->ns > TIME_LIMIT_NS) {
        return json_fail(
            json, item,
            "at this step the scenario becomes too long: the limit on simulated time is 100 years");
    }
    return total->work <= WORK_MAX ||
           json_fail(json, item,
                     "with its repeats, "
                     "the scenario has more than the limit of 100 million steps and bytes");
}

bool loader_steps(const struct loader *loader, const cJSON *list, int32_t chip,
                  struct step_list *steps, struct cost *cost) {
    if (!json_array(loader->json, list)) {
        return false;
    }
    const size_t count = (size_t)cJSON_GetArraySize(list);
    if ((loader->totals->steps += count) > STEPS_MAX) {
        return json_fail(loader->json, list,
                         "the scenario has more than the limit of a million steps; use \"repeat\"");
    }
    *steps = (struct step_list){count, loader_allocate(loader, list, count * sizeof(struct step))};
    uint32_t number = 0;
    for (const cJSON *item = list->child; item != NULL && steps->steps != NULL;
         item = item->next, number++) {
        steps->steps[number] = (struct step){.chip = chip,
                                             .path = loader->json->path,
                                             .line = json_place(loader->json, item).line,
                                             .number = number + 1};
        if (!read_step(loader, item, &steps->steps[number], cost)) {
            return false;
        }
    }
    return steps->steps != NULL;
}
