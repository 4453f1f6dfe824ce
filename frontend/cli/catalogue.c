// `etsim chips` and `etsim init`, both read from the chips' own tables.
#include "bus/base/files.h"
#include "bus/base/resources.h"
#include "bus/protocols/protocol.h"
#include "frontend/cli/commands.h"
#include "frontend/pictures/terminal.h"

#include <stdlib.h>
#include <string.h>

static const struct chip_model *find_model(const char *type, struct error *error) {
    const int32_t index = chip_model_find(type);
    if (index >= 0) {
        return chip_models[index];
    }
    struct text text = TEXT_IN(error->text);
    text_add(&text, "unknown chip \"%s\"; use one of:", type);
    for (size_t i = 0; chip_models[i] != NULL; i++) {
        text_add(&text, " %s", chip_models[i]->device.type);
    }
    return NULL;
}

static void print_summary(const struct chip_model *model) {
    printf("%-9s%-40s%s", model->device.type, model->device.summary,
           protocols[model->device.bus].name);
    for (size_t strap = 0; strap < STRAP_COUNT && model->addresses[strap] != 0; strap++) {
        printf("%s 0x%02X (%s)", strap > 0 ? "," : "", model->addresses[strap], strap_names[strap]);
    }
    putchar('\n');
}

static void print_register(const struct register_row *row) {
    char addresses[16];
    text_format(addresses, sizeof addresses, register_count(row) > 1 ? "%02X..%02X" : "%02X",
                row->address, register_address(row, register_count(row) - 1U));
    printf("  %-8s%-18sreset %02X\n", addresses, row->name, row->reset);
    for (const struct field *field = row->fields;
         field < row->fields + REGISTER_FIELDS_MAX && field->name != NULL; field++) {
        char bits[8];
        char values[400];
        struct text text = TEXT_IN(values);
        const uint32_t last = field->most != 0 ? field->most : BIT(field->width) - 1;
        text_format(bits, sizeof bits, field->width > 1 ? "%d:%d" : "%d",
                    field->shift + field->width - 1, field->shift);
        for (uint32_t value = field->least; value <= last; value++) {
            char words[100];
            struct text said = TEXT_IN(words);
            field_say(&said, field, (uint8_t)(value << field->shift), 0);
            // Of a wide field only the ends are listed, and the values that stand alone.
            char next[100];
            struct text next_said = TEXT_IN(next);
            field_say(&next_said, field, (uint8_t)((value - 1) << field->shift), 0);
            const bool rare = strpbrk(words, "0123456789") == NULL && strcmp(words, next) != 0;
            if (said.length > 0 && (field->width <= 3 || value == field->least || value == last ||
                                    rare || next_said.length == 0)) {
                text_separate(&text, "; ");
                text_add(&text, "%u = %s", value, words);
            }
        }
        printf("            %-5s%-15s%s\n", bits, field->name, values);
    }
}

enum exit_status command_chips(const struct options *options, struct error *error) {
    if (options->operand_count == 0) {
        for (size_t i = 0; chip_models[i] != NULL; i++) {
            print_summary(chip_models[i]);
        }
        puts("\netsim chips TYPE lists a chip's options and registers.");
        return EXIT_PASSED;
    }
    const struct chip_model *model = find_model(options->operands[0], error);
    if (model == NULL) {
        return EXIT_REFUSED;
    }
    print_summary(model);
    printf("LEDs %u to %u%s\n\nOptions, with their defaults:\n", model->first_led,
           model->first_led + model->led_count - 1U,
           model->device.read == NULL ? "; write-only" : "");
    for (const struct chip_key *key = chip_keys; key->name != NULL; key++) {
        if (!(key->option & ~model->options) &&
            (model->device.bus == BUS_I2C || strcmp(key->name, "addr_pin") != 0)) {
            printf("  %-21s%s\n", key->name, key->meaning);
        }
    }
    printf("\nSupply %s to %s V; packages:", number_format(model->ratings.least_mv, 3).text,
           number_format(model->ratings.most_mv, 3).text);
    for (size_t i = 0; i < CHIP_PACKAGES_MAX && model->ratings.packages[i].name != NULL; i++) {
        printf(" %s", model->ratings.packages[i].name);
    }
    puts("\n"
         "\n"
         "Readings of the datasheet, which are options too; "
         "the first of each is the default:");
    for (const struct reading *form = model->readings.items;
         form < model->readings.items + model->readings.count; form++) {
        for (size_t i = 0; form->values[i] != NULL; i++) {
            printf("  %-21s%-12s%s\n", i == 0 ? form->key : "", form->values[i], form->meanings[i]);
        }
    }
    puts("\nRegisters, with their fields:");
    for (size_t i = 0; i < model->registers.count; i++) {
        print_register(&model->registers.rows[i]);
    }
    return EXIT_PASSED;
}

// A chip that has no first scenario of its own gets one that only names it.
static void put_first_scenario(FILE *file, const struct chip_model *model) {
    char path[64];
    text_format(path, sizeof path, "scenarios/first/%s.json", model->device.type);
    if (resource_text(path) != NULL) {
        fputs(resource_text(path), file);
        return;
    }
    const char *other = resource_text("scenarios/first/other.template");
    const char *gap = strstr(other, "TYPE");
    fprintf(file, "%.*s%s%s", (int)(gap - other), other, model->device.type, gap + strlen("TYPE"));
}

enum exit_status command_init(const struct options *options, struct error *error) {
    const struct chip_model *model = find_model(options->operands[0], error);
    char path[PATH_SIZE];
    struct output output;
    if (model == NULL) {
        return EXIT_REFUSED;
    }
    text_format(path, sizeof path, options->operand_count > 1 ? "%s" : "%s.json",
                options->operand_count > 1 ? options->operands[1] : model->device.type);
    if (input_exists(ON_DISK, path)) {
        error_set(error, "%s already exists, and is not overwritten; give another name", path);
        return EXIT_REFUSED;
    }
    if (!output_open(&output, path, error)) {
        return EXIT_REFUSED;
    }
    put_first_scenario(output.file, model);
    if (!output_commit(&output, error)) {
        return EXIT_REFUSED;
    }
    if (strcmp(path, "-") != 0) {
        const char *quote = strchr(path, ' ') != NULL ? "\"" : "";
        terminal_print(stdout, "Wrote %s. Try: etsim run %s%s%s --show\n", path, quote, path,
                       quote);
    }
    return EXIT_PASSED;
}
