// The top level of a scenario file.
#include "bus/base/input.h"
#include "bus/protocols/controller.h"
#include "sim/firmware/cortex_m/mcu/part_file.h"
#include "sim/firmware/hosts.h"
#include "sim/scenario/loader.h"

#include <string.h>

static bool read_command(const struct loader *loader, const cJSON *item,
                         struct firmware_spec *firmware) {
    const size_t count = cJSON_IsArray(item) ? (size_t)cJSON_GetArraySize(item) : 1;
    const cJSON *word = cJSON_IsArray(item) ? item->child : item;
    const char **command = loader_allocate(loader, item, (count + 1) * sizeof *command);
    char *folder = command != NULL ? loader_allocate(loader, item, PATH_SIZE) : NULL;
    if (folder == NULL) {
        return false;
    }
    for (size_t i = 0; i < count; i++, word = word->next) {
        if (!loader_string(loader, word, &command[i])) {
            return false;
        }
    }
    input_resolve(folder, loader->json->path, ".");
    firmware->folder = folder;
    firmware->command = (char *const *)command;
    return count > 0 || json_fail(loader->json, item, "\"program\" is empty");
}

static bool read_load_address(const struct json *json, const cJSON *item, uint32_t *address) {
    uint64_t value = 0;
    const bool ok =
        item == NULL || (cJSON_IsString(item) &&
                         number_parse_whole(item->valuestring, 16, &value) && value <= UINT32_MAX);
    *address = (uint32_t)value;
    return ok || json_fail(json, item, "\"at\" must be an address in hex, such as \"0x08002000\"");
}

static bool read_binary(const struct loader *loader, const cJSON *item,
                        struct firmware_spec *firmware) {
    const struct firmware_host *host = firmware->host;
    const bool is_arm = host->processor == PROCESSOR_ARM;
    const char *const keys[] = {host->key, "mcu", "hz", "wire", "set", is_arm ? "at" : NULL, NULL};
    const struct json *json = loader->json;
    const cJSON *mcu = json_get(item, "mcu");
    return json_object(json, item, host->title, keys) &&
           read_load_address(json, json_get(item, "at"), &firmware->load_address) &&
           loader_path(loader, json_get(item, host->key), true, &firmware->image) &&
           loader_string(loader, mcu, &firmware->mcu) &&
           (!is_arm || mcu == NULL || !part_is_file(firmware->mcu) ||
            loader_path(loader, mcu, true, &firmware->mcu)) &&
           json_hz(json, json_get(item, "hz"), 100000000, &firmware->hz) &&
           loader_string(loader, json_get(item, "wire"), &firmware->wires) &&
           loader_settings(loader, json_get(item, "set"), &firmware->settings);
}

static bool read_firmware(const struct loader *loader, const cJSON *item,
                          struct firmware_spec *firmware) {
    static const char *const any_keys[] = {"avr", "arm",     "mcu", "hz", "wire",
                                           "set", "program", "bus", "at", NULL};
    static const char *const program_keys[] = {"program", "bus", "wire", NULL};
    const struct json *json = loader->json;
    if (item == NULL || !json_object(json, item, "\"firmware\"", any_keys)) {
        return item == NULL;
    }
    for (size_t i = 0; i < HOST_COUNT && firmware->host == NULL; i++) {
        if (json_get(item, firmware_hosts[i].key) != NULL) {
            firmware->host = &firmware_hosts[i];
        }
    }
    if (firmware_is_image(firmware)) {
        return read_binary(loader, item, firmware);
    }
    if (firmware->host == NULL) {
        return json_fail(
            json, item,
            "\"firmware\" needs \"arm\" or \"avr\" (an image), or \"program\" (a command)");
    }

    firmware->bus = 1;
    return json_object(json, item, firmware->host->title, program_keys) &&
           json_whole(json, json_get(item, "bus"), 0, 255, &firmware->bus) &&
           loader_string(loader, json_get(item, "wire"), &firmware->wires) &&
           read_command(loader, json_get(item, "program"), firmware);
}

static bool read_board(const struct loader *loader) {
    const struct json *json = loader->json;
    const cJSON *chips = json_get(json->root, "chips");
    const cJSON *board = json_get(json->root, "board");
    const char *path = NULL;
    if ((chips == NULL) == (board == NULL)) {
        return json_fail(json, board != NULL ? board : json->root,
                         "a scenario has either \"chips\" or \"board\"");
    }
    if (chips != NULL) {
        return setup_read_chips(&loader->scenario->setup, json, chips);
    }
    return loader_path(loader, board, true, &path) &&
           setup_load(&loader->scenario->setup, loader->scenario->files, path, json->error);
}

// A board file, or steps for including.
static bool is_part(const cJSON *root) {
    static const char *const board_keys[] = {"version", "name", "note", "$schema", "chips", NULL};
    static const char *const list_keys[] = {"version", "note", "$schema", "steps", NULL};
    const char *const *keys = json_get(root, "chips") != NULL ? board_keys : list_keys;
    bool part =
        cJSON_IsArray(root) || json_get(root, "chips") != NULL || json_get(root, "steps") != NULL;
    for (const cJSON *item = cJSON_IsObject(root) ? root->child : NULL; item != NULL;
         item = item->next) {
        part &= text_index(item->string, keys) >= 0;
    }
    return part;
}

static bool read_scenario(struct scenario *scenario, const struct json *json) {
    static const char *const keys[] = {"version",  "name",   "note",          "chips",
                                       "board",    "i2c_hz", "three_wire_hz", "allow",
                                       "firmware", "steps",  "$schema",       NULL};
    struct totals totals = {.text = json->size};
    const struct loader loader = {.scenario = scenario, .json = json, .totals = &totals};
    const cJSON *root = json->root;
    const char *note = NULL;
    uint64_t i2c_hz = I2C_DEFAULT_HZ;
    uint64_t three_wire_hz = THREE_WIRE_DEFAULT_HZ;
    struct cost cost = {0};
    if (!json_version(json)) {
        return false;
    }
    scenario->is_part = is_part(root);
    if (!json_object(json, root, "a scenario", keys) || !json_required(json, root, "version") ||
        !json_required(json, root, "steps") ||
        !loader_string(&loader, json_get(root, "name"), &scenario->name) ||
        !json_string(json, json_get(root, "note"), &note) ||
        !json_hz(json, json_get(root, "i2c_hz"), CONTROLLER_MAX_HZ, &i2c_hz) ||
        !json_hz(json, json_get(root, "three_wire_hz"), CONTROLLER_MAX_HZ, &three_wire_hz) ||
        !read_board(&loader) || !json_array(json, json_get(root, "allow")) ||
        !loader_findings(&loader, json_get(root, "allow"), &scenario->allowed) ||
        !read_firmware(&loader, json_get(root, "firmware"), &scenario->firmware)) {
        return false;
    }
    scenario->i2c_hz = (uint32_t)i2c_hz;
    scenario->three_wire_hz = (uint32_t)three_wire_hz;
    return loader_steps(&loader, json_get(root, "steps"),
                        scenario->setup.board.chip_count == 1 ? 0 : NO_CHIP, &scenario->steps,
                        &cost);
}

static void start(struct scenario *scenario, const struct file_set *files, const char *path) {
    memset(&scenario->setup.board, 0, sizeof scenario->setup.board);
    memset(&scenario->i2c_hz, 0, sizeof *scenario - offsetof(struct scenario, i2c_hz));
    scenario->files = scenario->firmware.files = files;
    scenario->path = scenario->name = path;
}

bool scenario_load(struct scenario *scenario, const struct file_set *files, const char *path,
                   struct error *error) {
    struct json json;
    start(scenario, files, path);
    const bool ok = json_load(&json, files, path, error) && read_scenario(scenario, &json);
    json_close(&json);
    return ok;
}

bool scenario_parse(struct scenario *scenario, const char *path, char *text, struct error *error) {
    struct json json;
    static const struct file_set no_files = {0};
    start(scenario, &no_files, path);
    const bool ok =
        json_parse(&json, path, text, strlen(text), error) && read_scenario(scenario, &json);
    json_close(&json);
    return ok;
}
