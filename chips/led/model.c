#include "chips/led/model.h"

#include <string.h>

const char *const strap_names[] = {"gnd", "vdd", "scl", "sda", NULL};

int32_t chip_model_find(const char *type) {
    for (int32_t i = 0; chip_models[i] != NULL; i++) {
        if (text_equal_nocase(type, chip_models[i]->device.type)) {
            return i;
        }
    }
    return -1;
}

int32_t chip_model_find_reading(const struct chip_model *model, const char *key) {
    for (uint32_t i = 0; i < model->readings.count; i++) {
        if (strcmp(key, model->readings.items[i].key) == 0) {
            return (int32_t)i;
        }
    }
    return NO_READING;
}

uint32_t chip_model_pin_count(const struct chip_model *model) {
    uint32_t count = 0;
    for (size_t i = 0; i < CHIP_PIN_GROUPS_MAX; i++) {
        count += model->pin_groups[i].count;
    }
    return count;
}

struct short_text chip_model_pin_name(const struct chip_model *model, uint32_t pin) {
    const struct pin_group *group = model->pin_groups;
    for (; pin >= group->count; group++) {
        pin -= group->count;
    }
    struct short_text name;
    struct text text = TEXT_IN(name.text);
    text_add(&text, "%s", group->name);
    if (group->count > 1) {
        text_add(&text, "%u", group->first_number + pin);
    }
    return name;
}

struct traffic chip_model_judge_registers(const struct chip_model *model, const uint8_t *bytes,
                                          size_t count) {
    const struct register_row *row = count > 0 ? register_find(&model->registers, bytes[0]) : NULL;
    if (count == 0 || (count == 1 && row != NULL && model->device.read != NULL)) {
        return (struct traffic){.kind = TRAFFIC_NEUTRAL};
    }
    if (count == 1 || row == NULL) {
        return (struct traffic){.kind = TRAFFIC_FOREIGN, .strays = count - 1};
    }
    struct traffic traffic = {.kind =
                                  row->role == REGISTER_SETUP ? TRAFFIC_SETUP : TRAFFIC_PICTURE};
    for (size_t i = 1; i < count; i++) {
        traffic.strays += register_find(&model->registers, bytes[0] + (uint32_t)i - 1) == NULL;
    }
    return traffic;
}

uint128 chip_models_addresses(void) {
    uint128 addresses = 0;
    for (size_t type = 0; chip_models[type] != NULL; type++) {
        for (size_t strap = 0; strap < STRAP_COUNT && chip_models[type]->addresses[strap] != 0;
             strap++) {
            addresses |= (uint128)1 << chip_models[type]->addresses[strap];
        }
    }
    return addresses;
}
