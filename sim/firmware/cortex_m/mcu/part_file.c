#include "sim/firmware/cortex_m/mcu/part_file.h"

#include "bus/base/os.h"
#include "sim/firmware/cortex_m/mcu/port.h"

#include <string.h>

enum { KINDS_MAX = 128, KB = 1024, MEMORY_KB_MAX = 16384 };

static const char *const core_names[] = {"m0", "m0+", "m3", "m4", "m4f", NULL};

static bool read_address(const struct json *json, const cJSON *item, uint32_t *address) {
    uint64_t value = *address;
    if (item != NULL &&
        (!cJSON_IsString(item) || !number_parse_whole(item->valuestring, 16, &value) ||
         value > UINT32_MAX || value % 4 != 0)) {
        return json_fail(json, item,
                         "\"%s\" must be a multiple of 4 in hex, such as \"0x40010800\"",
                         item->string);
    }
    *address = (uint32_t)value;
    return true;
}

static bool read_region(const struct json *json, const cJSON *item, struct region *region) {
    static const char *const keys[] = {"at", "kb", NULL};
    uint32_t kb = region->size / KB;
    if (item == NULL) {
        return true;
    }
    const bool ok = json_object(json, item, "a memory", keys) &&
                    read_address(json, json_get(item, "at"), &region->base) &&
                    json_whole(json, json_get(item, "kb"), 1, MEMORY_KB_MAX, &kb);
    region->size = kb * KB;
    return ok && ((uint64_t)region->base + region->size <= 0x40000000 ||
                  json_fail(json, item, "a memory must lie below 0x40000000"));
}

// "0x40021018.2"
static bool read_clock(const struct json *json, const cJSON *item, struct unit *unit) {
    char text[32];
    char *bit = text;
    uint64_t numbers[2] = {0};
    text_format(text, sizeof text, "%s", cJSON_IsString(item) ? item->valuestring : "");
    const bool ok = number_parse_whole(text_split(&bit, '.'), 16, &numbers[0]) && bit != NULL &&
                    number_parse_whole(bit, 10, &numbers[1]) && numbers[0] <= UINT32_MAX &&
                    numbers[0] % 4 == 0 && numbers[1] < 32;
    unit->clock_register = (uint32_t)numbers[0];
    unit->clock_bit = (uint32_t)numbers[1];
    return item == NULL || ok ||
           json_fail(json, item,
                     "\"clock\" is the register and bit that turn it on, as in \"0x40021018.2\"");
}

// {"scl": "PB6:4 PB8:4"}
static bool read_routes(const struct json *json, const cJSON *item, struct unit *unit) {
    static const char *const signals[] = {"scl", "sda", "sck", "mosi", "nss", NULL};
    if (item == NULL || !json_object(json, item, "\"pins\"", signals)) {
        return item == NULL;
    }
    for (const cJSON *signal = item->child; signal != NULL; signal = signal->next) {
        char text[256];
        text_format(text, sizeof text, "%s", cJSON_IsString(signal) ? signal->valuestring : "");
        for (char *rest = text; rest != NULL;) {
            char *selector = text_split(&rest, ' ');
            const int32_t pin = wiring_read_pin(text_split(&selector, ':'));
            uint64_t number = 0;
            if (pin < FIRST_PORT_PIN || selector == NULL ||
                !number_parse_whole(selector, 10, &number) || number > 15 ||
                unit->route_count == UNIT_ROUTES_MAX) {
                return json_fail(
                    json, signal,
                    "give up to %d pins with their alternate functions, as in \"PB6:4 PB8:4\"",
                    UNIT_ROUTES_MAX);
            }
            unit->routes[unit->route_count++] = (struct route){
                pin, (enum signal)text_index(signal->string, signals), (uint32_t)number};
        }
    }
    return true;
}

static bool read_port(const struct json *json, const cJSON *item, struct unit *unit) {
    static const char *const keys[] = {"direction", "output",     "input",   "set",       "clear",
                                       "toggle",    "open_drain", "pull_up", "pull_down", NULL};
    static const char *const letters[] = {"A", "B", "C", "D", "E", "F", "G",
                                          "H", "I", "J", "K", "L", "M", NULL};
    const cJSON *registers = json_get(item, "registers");
    unit->output_is = 1;
    bool ok =
        json_required(json, item, "port") &&
        json_choice(json, json_get(item, "port"), letters, &unit->port) &&
        json_whole(json, json_get(item, "output_is"), 0, 1, &unit->output_is) &&
        (unit->kind != &named_port || (json_required(json, item, "registers") &&
                                       json_object(json, registers, "a port's registers", keys) &&
                                       json_required(json, registers, "direction")));
    for (size_t i = 0; i < PORT_REGISTER_COUNT && ok; i++) {
        uint32_t offset = 0;
        ok = read_address(json, json_get(registers, keys[i]), &offset);
        unit->port_registers[i] =
            json_get(registers, keys[i]) != NULL ? (int32_t)(offset & INT32_MAX) : NO_REGISTER;
    }
    return ok;
}

static bool read_channels(const struct json *json, const cJSON *item,
                          char channels[UNIT_DMA_SIZE]) {
    const char *list = NULL;
    if (!json_string(json, item, &list) || list == NULL) {
        return item == NULL;
    }
    text_format(channels, UNIT_DMA_SIZE, " %s ", list);
    return strlen(list) + 2 < UNIT_DMA_SIZE ||
           json_fail(json, item, "\"%s\" has at most %d characters", item->string,
                     UNIT_DMA_SIZE - 3);
}

static bool read_unit(const struct json *json, const struct part_catalogue *catalogue,
                      const cJSON *item, struct unit *unit) {
    static const char *const keys[] = {"name",      "kind",      "at",    "clock",  "bus",
                                       "irq",       "pins",      "remap", "dma",    "port",
                                       "registers", "output_is", "note",  "dma_rx", NULL};
    static const char *const buses[] = {"ahb", "apb1", "apb2", NULL};
    const char *kinds[KINDS_MAX + 1] = {NULL};
    const char *name = NULL;

    uint32_t kind = 0;
    uint32_t bus = ON_AHB;
    uint32_t remap = 0;
    for (size_t i = 0; catalogue->kinds[i] != NULL; i++) {
        kinds[i] = catalogue->kinds[i]->name;
    }
    if (!json_object(json, item, "a peripheral", keys) || !json_required(json, item, "name") ||
        !json_required(json, item, "kind") || !json_required(json, item, "at") ||
        !json_string(json, json_get(item, "name"), &name) ||
        !json_choice(json, json_get(item, "kind"), kinds, &kind) ||
        !read_address(json, json_get(item, "at"), &unit->base) ||
        !read_clock(json, json_get(item, "clock"), unit) ||
        !json_choice(json, json_get(item, "bus"), buses, &bus) ||
        !json_whole(json, json_get(item, "remap"), 0, 31, &remap) ||
        !read_channels(json, json_get(item, "dma"), unit->dma[DMA_WRITES]) ||
        !read_channels(json, json_get(item, "dma_rx"), unit->dma[DMA_READS]) ||
        !json_array(json, json_get(item, "irq")) ||
        !read_routes(json, json_get(item, "pins"), unit)) {
        return false;
    }
    text_format(unit->name, sizeof unit->name, "%s", name);

    unit->kind = catalogue->kinds[kind];
    unit->bus = bus;
    unit->remap_mask = json_get(item, "remap") != NULL ? BIT(remap) : 0;
    for (const cJSON *irq = cJSON_GetArrayItem(json_get(item, "irq"), 0);
         irq != NULL && unit->irq_count < UNIT_IRQS_MAX; irq = irq->next) {
        uint32_t number = 0;
        if (!json_whole(json, irq, 0, EXCEPTION_COUNT - EXCEPTION_FIRST_IRQ - 1, &number)) {
            return false;
        }
        unit->irqs[unit->irq_count++] = (uint8_t)number;
    }
    return unit->kind->role != ROLE_PORT || read_port(json, item, unit);
}

// A peripheral replaces one of the same name.
static bool read_units(const struct json *json, const struct part_catalogue *catalogue,
                       const cJSON *list, struct part *part) {
    for (const cJSON *item = cJSON_GetArrayItem(list, 0); item != NULL; item = item->next) {
        struct unit unit = {0};
        uint32_t place = 0;
        if (!read_unit(json, catalogue, item, &unit)) {
            return false;
        }
        while (place < part->unit_count && strcmp(part->units[place].name, unit.name) != 0) {
            place++;
        }
        if (place == UNITS_MAX) {
            return json_fail(json, item, "a part has at most %d peripherals", UNITS_MAX);
        }
        part->units[place] = unit;
        part->unit_count += place == part->unit_count;
    }
    return true;
}

static bool read_hex(const char *text, uint32_t *number) {
    uint64_t value = 0;
    const bool ok = text != NULL && number_parse_whole(text, 16, &value) && value <= UINT32_MAX;
    *number = (uint32_t)value;
    return ok;
}

// `key` is "ready", "done" or "follows". A later rule for a register replaces the same
// of an earlier.
static bool read_rules(const struct json *json, const cJSON *owner, const char *key,
                       struct part *part) {
    const cJSON *object = json_get(owner, key);
    const bool follows = strcmp(key, "follows") == 0;
    const char *example =
        follows ? "{\"0x40006404\": \"0x40006400:0x3\"}" : "{\"0x40021000\": \"0x400\"}";
    if (object != NULL && !cJSON_IsObject(object)) {
        return json_fail(json, object, "\"%s\" must be an object, as in %s", key, example);
    }
    for (const cJSON *item = cJSON_GetArrayItem(object, 0); item != NULL; item = item->next) {
        char text[32];
        char *bits = text;
        uint32_t address = 0;
        text_format(text, sizeof text, "%s", cJSON_IsString(item) ? item->valuestring : "");
        bool ok = read_hex(item->string, &address);
        struct register_rule *rule = part->rules;
        while (rule < part->rules + part->rule_count && rule->address != address) {
            rule++;
        }
        ok = ok && rule < part->rules + PART_RULES_MAX;
        if (ok && follows) {
            ok = read_hex(text_split(&bits, ':'), &rule->source) && read_hex(bits, &rule->followed);
        } else if (ok) {
            ok = read_hex(bits, strcmp(key, "ready") == 0 ? &rule->ones : &rule->zeros);
        }
        if (!ok) {
            return json_fail(json, item, "\"%s\" has up to %d registers and their bits, as in %s",
                             key, PART_RULES_MAX, example);
        }
        rule->address = address;
        part->rule_count += rule == part->rules + part->rule_count;
    }
    return true;
}

static bool read_absent(const struct json *json, const cJSON *object, struct part *part) {
    if (object != NULL &&
        (!cJSON_IsObject(object) ||
         part->absent_count + (uint32_t)cJSON_GetArraySize(object) > PART_ABSENT_MAX)) {
        return json_fail(
            json, object,
            "\"not_modelled\" has up to %d names and addresses, as in {\"DAC\": \"0x40007400\"}",
            PART_ABSENT_MAX);
    }
    for (const cJSON *item = cJSON_GetArrayItem(object, 0); item != NULL; item = item->next) {
        struct absent_unit *unit = &part->absent[part->absent_count++];
        text_format(unit->name, sizeof unit->name, "%s", item->string);
        if (!read_address(json, item, &unit->base)) {
            return false;
        }
    }
    return true;
}

// A list replaces all of `mhz`.
static bool read_mhz(const struct json *json, const cJSON *list, uint32_t *mhz, size_t room) {
    enum { MHZ_MAX = 1000 };
    if (list == NULL || !json_array(json, list)) {
        return list == NULL;
    }
    bool ok = (size_t)cJSON_GetArraySize(list) <= room ||
              json_fail(json, list, "\"%s\" has at most %zu numbers", list->string, room);
    memset(mhz, 0, room * sizeof *mhz);
    for (const cJSON *item = list->child; item != NULL && ok; item = item->next) {
        ok = json_whole(json, item, 1, MHZ_MAX, mhz++);
    }
    return ok;
}

static bool remove_units(const struct json *json, const cJSON *list, struct part *part) {
    for (const cJSON *item = cJSON_GetArrayItem(list, 0); item != NULL; item = item->next) {
        const char *name = cJSON_IsString(item) ? item->valuestring : "";
        struct unit *unit = part->units;
        while (unit < part->units + part->unit_count && strcmp(unit->name, name) != 0) {
            unit++;
        }
        if (unit == part->units + part->unit_count) {
            return json_fail(json, item, "the part has no peripheral \"%.40s\"", name);
        }
        part->unit_count--;
        memmove(unit, unit + 1, (size_t)(part->units + part->unit_count - unit) * sizeof *unit);
    }
    return true;
}

bool part_read_traits(const struct json *json, const struct part_catalogue *catalogue,
                      const cJSON *item, struct part *part) {
    uint32_t core = part->core;
    const bool ok =
        json_choice(json, json_get(item, "core"), core_names, &core) &&
        json_hz(json, json_get(item, "hz"), 1000000000, &part->hz) &&
        json_bool(json, json_get(item, "no_wait_states"), &part->no_waits) &&
        json_bool(json, json_get(item, "mpu"), &part->has_mpu) &&
        json_bool(json, json_get(item, "dma_reaches_more_ram"), &part->dma_reaches_more_ram) &&
        json_bool(json, json_get(item, "more_ram_is_alias"), &part->more_ram_is_alias) &&
        json_whole(json, json_get(item, "page_bytes"), 4, 128 * KB, &part->page_size) &&
        json_whole(json, json_get(item, "banks"), 1, 2, &part->banks) &&
        read_mhz(json, json_get(item, "max_mhz"), part->max_mhz, COUNT_OF(part->max_mhz)) &&
        read_mhz(json, json_get(item, "flash_mhz"), part->flash_mhz, COUNT_OF(part->flash_mhz)) &&
        read_region(json, json_get(item, "flash"), &part->flash) &&
        read_region(json, json_get(item, "ram"), &part->ram) &&
        read_region(json, json_get(item, "more_ram"), &part->more_ram);
    part->core = core;
    return ok && read_address(json, json_get(item, "size_register"), &part->size_register) &&
           read_rules(json, item, "ready", part) && read_rules(json, item, "done", part) &&
           read_rules(json, item, "follows", part) &&
           read_absent(json, json_get(item, "not_modelled"), part) &&
           json_array(json, json_get(item, "without")) &&
           remove_units(json, json_get(item, "without"), part) &&
           json_array(json, json_get(item, "peripherals")) &&
           read_units(json, catalogue, json_get(item, "peripherals"), part);
}

// Without "like", nothing gives these a default.
static bool check_basics(const struct json *json) {
    const cJSON *root = json->root;
    return json_required(json, root, "core") && json_required(json, root, "hz") &&
           json_required(json, root, "flash") && json_required(json, root, "ram") &&
           (!cJSON_IsObject(json_get(root, "ram")) ||
            json_required(json, json_get(root, "ram"), "at"));
}

bool part_read_description(const struct json *json, const struct part_catalogue *catalogue,
                           struct part *part) {
    static const char *const keys[] = {"version",
                                       "name",
                                       "note",
                                       "like",
                                       "core",
                                       "hz",
                                       "no_wait_states",
                                       "flash",
                                       "ram",
                                       "more_ram",
                                       "size_register",
                                       "ready",
                                       "peripherals",
                                       "members",
                                       "mpu",
                                       "max_mhz",
                                       "flash_mhz",
                                       "page_bytes",
                                       "banks",
                                       "done",
                                       "follows",
                                       "not_modelled",
                                       "without",
                                       "dma_reaches_more_ram",
                                       "more_ram_is_alias",
                                       NULL};
    const cJSON *root = json->root;
    const char *like = NULL;
    if (!json_version(json) || !json_object(json, root, "a part", keys) ||
        !json_required(json, root, "version") ||
        !json_string(json, json_get(root, "like"), &like)) {
        return false;
    }
    part->dma_reaches_more_ram = true;
    if (like != NULL && !catalogue->load(part, like, json->error)) {
        return json_fail_here(json, json_get(root, "like"));
    }
    return (like != NULL || check_basics(json)) && part_read_traits(json, catalogue, root, part);
}

bool part_load(struct part *part, const struct part_catalogue *catalogue,
               const struct file_set *files, const char *name, struct error *error) {
    struct json json = {0};
    memset(part, 0, sizeof *part);
    text_format(part->name, sizeof part->name, "%s", os_base_name(name));
    if (!part_is_file(name)) {
        return catalogue->load(part, name, error);
    }
    const bool ok = json_load(&json, files, name, error) &&
                    part_read_description(&json, catalogue, part) &&
                    ((part->flash.size > 0 && part->ram.size > 0) ||
                     json_fail(&json, json.root, "\"flash\" and \"ram\" each need \"kb\""));
    json_close(&json);
    return ok;
}
