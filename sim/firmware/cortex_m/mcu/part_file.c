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
                                          "H", "I", "J", "K", "L", NULL};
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

static bool read_unit(const struct json *json, const struct part_catalogue *catalogue,
                      const cJSON *item, struct unit *unit) {
    static const char *const keys[] = {"name",      "kind",      "at",    "clock", "bus",
                                       "irq",       "pins",      "remap", "dma",   "port",
                                       "registers", "output_is", "note",  NULL};
    static const char *const buses[] = {"ahb", "apb1", "apb2", NULL};
    const char *kinds[KINDS_MAX + 1] = {NULL};
    const char *name = NULL;
    const char *dma = NULL;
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
        !json_string(json, json_get(item, "dma"), &dma) ||
        !json_array(json, json_get(item, "irq")) ||
        !read_routes(json, json_get(item, "pins"), unit)) {
        return false;
    }
    text_format(unit->name, sizeof unit->name, "%s", name);
    text_format(unit->dma, sizeof unit->dma, dma != NULL ? " %s " : "%s", dma != NULL ? dma : "");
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

static bool read_ones(const struct json *json, const cJSON *object, struct part *part) {
    for (const cJSON *item = cJSON_GetArrayItem(object, 0); item != NULL; item = item->next) {
        uint64_t address = 0;
        uint64_t bits = 0;
        if (item->string == NULL || !number_parse_whole(item->string, 16, &address) ||
            !cJSON_IsString(item) || !number_parse_whole(item->valuestring, 16, &bits) ||
            (address | bits) > UINT32_MAX || part->ones_count == PART_ONES_MAX) {
            return json_fail(
                json, item,
                "\"ready\" has up to %d registers and their bits, as in {\"0x40021000\": \"0x400\"}",
                PART_ONES_MAX);
        }
        part->ones[part->ones_count].address = (uint32_t)address;
        part->ones[part->ones_count++].bits = (uint32_t)bits;
    }
    return true;
}

// What a description and a member of a family can both say.
bool part_read_traits(const struct json *json, const cJSON *item, struct part *part) {
    uint32_t core = part->core;
    const bool ok = json_choice(json, json_get(item, "core"), core_names, &core) &&
                    json_hz(json, json_get(item, "hz"), 1000000000, &part->hz) &&
                    json_bool(json, json_get(item, "no_wait_states"), &part->no_waits) &&
                    read_region(json, json_get(item, "flash"), &part->flash) &&
                    read_region(json, json_get(item, "ram"), &part->ram) &&
                    read_region(json, json_get(item, "more_ram"), &part->more_ram);
    part->core = core;
    return ok;
}

bool part_read_description(const struct json *json, const struct part_catalogue *catalogue,
                           struct part *part) {
    static const char *const keys[] = {
        "version",        "name",    "note", "like",     "core",          "hz",
        "no_wait_states", "flash",   "ram",  "more_ram", "size_register", "ready",
        "peripherals",    "members", NULL};
    const cJSON *root = json->root;
    const char *like = NULL;
    if (!json_version(json) || !json_object(json, root, "a part", keys) ||
        !json_required(json, root, "version") ||
        !json_string(json, json_get(root, "like"), &like)) {
        return false;
    }
    if (like != NULL
            ? !catalogue->load(part, like, json->error) &&
                  !json_fail_here(json, json_get(root, "like"))
            : !json_required(json, root, "core") || !json_required(json, root, "hz") ||
                  !json_required(json, root, "flash") || !json_required(json, root, "ram")) {
        return false;
    }
    return part_read_traits(json, root, part) &&
           read_address(json, json_get(root, "size_register"), &part->size_register) &&
           read_ones(json, json_get(root, "ready"), part) &&
           json_array(json, json_get(root, "peripherals")) &&
           read_units(json, catalogue, json_get(root, "peripherals"), part);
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
