#include "sim/firmware/cortex_m/stm32/catalogue.h"

#include "bus/base/resources.h"
#include "sim/firmware/cortex_m/mcu/port.h"
#include "sim/firmware/cortex_m/stm32/kinds.h"

#include <stdlib.h>

#define FAMILIES "sim/firmware/cortex_m/stm32/parts/"

enum { KB = 1024 };

static const struct peripheral_kind *const kinds[] = {
    &named_port, &rcc_f0,    &rcc_f1,   &rcc_f4,     &rcc_g0,  &flash_f0, &flash_f1,  &flash_f4,
    &flash_g0,   &gpio_f1,   &gpio_f0,  &gpio_f4,    &gpio_g0, &afio,     &syscfg,    &exti_f1,
    &exti_g0,    &i2c_f1,    &i2c_f0,   &spi_f1,     &spi_f0,  &dma_f1,   &dma_f4,    &dmamux,
    &timer_16,   &timer_32,  &usart_f1, &usart_f0,   &adc_f0,  &adc_f1,   &adc_f4,    &iwdg,
    &wwdg,       &rtc_f1,    &rtc_f0,   &rtc_g0,     &rcc_f3,  &rcc_l0,   &rcc_l4,    &rcc_g4,
    &rcc_py32,   &flash_l0,  &flash_l4, &flash_py32, &gpio_l0, &gpio_l4,  &exti_py32, &dma_any,
    &dma_l4,     &syscfg_l0, &adc_py32, &dmamux_8,   &lpuart,  &adc_f3,   &adc_g4,    &crc_f1,
    &crc_f0,     NULL};

// The letter after the pin count, as in STM32F103C8 and AT32F403ACG.
static uint32_t flash_kb_of(const char *name) {
    static const char letters[] = "3468bzcdefghik";
    static const uint16_t sizes[] = {8,   16,  32,  64,   128,  192,  256,
                                     384, 512, 768, 1024, 1536, 2048, 3072};
    const char *series = text_after(name, "32");
    const size_t at = text_after_prefix(name, "at32f403a") != NULL ? 6 : 5;
    const char *letter =
        series != NULL && strlen(series) > at ? strchr(letters, series[at] | 0x20) : NULL;
    return letter != NULL ? sizes[letter - letters] : 0;
}

static const cJSON *find_member(const struct json *family, const char *name) {
    for (const cJSON *member = cJSON_GetArrayItem(json_get(family->root, "members"), 0);
         member != NULL; member = member->next) {
        for (const cJSON *pattern = json_get(member, "names")->child; pattern != NULL;
             pattern = pattern->next) {
            if (text_matches(pattern->valuestring, name)) {
                return member;
            }
        }
    }
    return NULL;
}

// `*found` stays false if the family has no such member.
static bool load_member(const struct resource *file, const char *name, struct part *part,
                        bool *found, struct error *error) {
    struct json json = {0};
    const size_t length = strlen(file->text);
    char *text = malloc(length + 1);
    bool ok = text != NULL ? json_parse(&json, file->path, memcpy(text, file->text, length + 1),
                                        length, error)
                           : fail(error, "out of memory");
    const cJSON *member = ok ? find_member(&json, name) : NULL;
    *found = member != NULL && (json_get(member, "flash") != NULL || flash_kb_of(name) != 0);
    if (*found) {
        ok = part_read_description(&json, &stm32_catalogue, part);
        part->flash.size = KB * flash_kb_of(name);
        ok = ok && part_read_traits(&json, &stm32_catalogue, member, part);
    }
    json_close(&json);
    free(text);
    return ok;
}

// Parsing a file takes longer than looking for the beginning of the name in it.
static bool may_have(const struct resource *file, const char *name) {
    enum { MAKER_AND_SERIES = 6 };
    char start[16];
    text_format(start, sizeof start, "\"%.*s", MAKER_AND_SERIES, name);
    return text_after_prefix(file->path, FAMILIES) != NULL && text_after(file->text, start) != NULL;
}

static bool load_built_in(struct part *part, const char *name, struct error *error) {
    bool found = false;
    for (const struct resource *file = resources; file->path != NULL && !found; file++) {
        if (may_have(file, name) && !load_member(file, name, part, &found, error)) {
            return false;
        }
    }
    return found ||
           fail(error,
                "unknown part \"%.60s\"; give the number on the chip, such as stm32f103c8, "
                "of an STM32F0, F1, F3, F4, G0, G4, L0 or L4, a GD32F1, F3 or F4, a PY32F0, "
                "an APM32 or an AT32F403. For any other, give a part description, "
                "as in --mcu part.json",
                name);
}

const struct part_catalogue stm32_catalogue = {kinds, load_built_in};
