#include "frontend/cli/find_scenarios.h"
#include "sim/firmware/hosts.h"

#include <stdlib.h>
#include <string.h>

struct search {
    struct gathering *gathering;
    const struct options *options;
    struct scenario *scenario;
    uint64_t shard, shards;
    size_t parts;
};

bool gather_spare_inputs(const struct options *options, const struct scenario *scenario,
                         struct error *error) {
    bool ok = options_spare_input(options, scenario->path, error);
    for (const struct input_file *input = scenario->inputs; input != NULL && ok;
         input = input->next) {
        ok = options_spare_input(options, input->path, error);
    }
    return ok;
}

static bool matches(const char *filter, const char *text) {
    char pattern[1024];
    char subject[PATH_SIZE];
    text_format(pattern, sizeof pattern, "*%s*", filter);
    text_format(subject, sizeof subject, "%s", text);
    return text_after(text, filter) != NULL ||
           text_matches(text_replace(pattern, "\\", '/'), text_replace(subject, "\\", '/'));
}

static bool keep(void *context, const char *path) {
    struct path_list *list = context;
    if (list->count == list->room) {
        char **paths = realloc(list->paths, (2 * list->room + 16) * sizeof *paths);
        if (paths == NULL) {
            return false;
        }
        list->paths = paths;
        list->room = 2 * list->room + 16;
    }
    char *copy = malloc(strlen(path) + 1);
    if (copy != NULL) {
        list->paths[list->count++] = memcpy(copy, path, strlen(path) + 1);
    }
    return copy != NULL;
}

static void free_paths(struct path_list *list) {
    while (list->count > 0) {
        free(list->paths[--list->count]);
    }
    free(list->paths);
}

// A file that cannot be read is kept, so that it is reported in its turn.
static bool consider(struct search *search, const char *path, bool named, struct error *error) {
    const char *filter = search->options->filter;
    struct scenario *scenario = search->scenario;
    const bool loaded = scenario_load(scenario, ON_DISK, path, error);
    const bool is_part = !loaded && scenario->is_part && !named;
    bool ok = gather_spare_inputs(search->options, scenario, error);
    search->parts += is_part;
    if (ok && !is_part &&
        (filter == NULL || matches(filter, path) || matches(filter, scenario->name)) &&
        search->gathering->found++ % search->shards == search->shard) {
        if (loaded && scenario->firmware.host != NULL) {
            search->gathering->hosts |= BIT(scenario->firmware.host - firmware_hosts);
        }
        ok = keep(&search->gathering->scenarios, path) || fail(error, "out of memory");
    }
    scenario_close(scenario);
    return ok;
}

static int by_name(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

// The folders that lead to one, so that a link back up is not followed.
struct ancestry {
    uint128 identity;
    const struct ancestry *parent;
};

static bool walk(struct search *search, const char *path, const struct ancestry *parent,
                 struct error *error) {
    const struct file_facts facts = os_facts(path);
    if (facts.kind != FILE_FOLDER) {
        const bool is_json = text_matches("*.json", path) && !text_matches("*.schema.json", path);
        return (parent != NULL && (!is_json || facts.kind == FILE_OTHER)) ||
               consider(search, path, parent == NULL, error);
    }
    for (const struct ancestry *above = parent; above != NULL; above = above->parent) {
        if (above->identity == facts.identity) {
            return true;
        }
    }
    struct path_list names = {0};
    bool ok = os_list_folder(path, keep, &names) || consider(search, path, parent == NULL, error);
    if (names.count > 0) {
        qsort(names.paths, names.count, sizeof *names.paths, by_name);
    }
    const char *last = os_base_name(path);
    const char *slash = last > path && last[-1] == '\\' ? "\\" : "/";
    for (size_t i = 0; i < names.count && ok; i++) {
        char inner[PATH_SIZE];
        text_format(inner, sizeof inner, "%s%s%s", path, *last == '\0' ? "" : slash,
                    names.paths[i]);
        ok = names.paths[i][0] == '.' ||
             walk(search, inner, &(struct ancestry){facts.identity, parent}, error);
    }
    free_paths(&names);
    return ok;
}

static bool read_shard(const char *text, struct search *search, struct error *error) {
    char *slash = NULL;
    search->shard = text != NULL ? strtoull(text, &slash, 10) - 1 : 0;
    return text == NULL ||
           (is_digit(text[0]) && *slash == '/' &&
            number_parse_whole(slash + 1, 10, &search->shards) && search->shard < search->shards) ||
           fail(error, "--shard: \"%s\" is not K/N with K from 1 to N, as in 2/8", text);
}

bool gather_scenarios(struct gathering *gathering, const struct options *options,
                      struct scenario *scenario, struct error *error) {
    struct search search = {gathering, options, scenario, 0, 1, 0};
    bool ok = read_shard(options->shard, &search, error);
    for (size_t i = 0; i < options->operand_count && ok; i++) {
        ok = walk(&search, options->operands[i], NULL, error);
    }
    gathering->parts = search.parts;
    return ok && (gathering->found > 0 ||
                  fail(error, "no scenario was found in %s%s%s", options->operands[0],
                       options->filter != NULL ? " that matches --filter " : "",
                       options->filter != NULL ? options->filter : ""));
}

void gather_free(struct gathering *gathering) {
    free_paths(&gathering->scenarios);
}
