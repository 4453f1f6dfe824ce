#include "frontend/cli/gather.h"

#include <errno.h>
#include <fnmatch.h>
#include <fts.h>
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
    text_format(pattern, sizeof pattern, "*%s*", filter);
    return text_after(text, filter) != NULL || fnmatch(pattern, text, FNM_CASEFOLD) == 0;
}

static bool keep(struct gathering *gathering, const char *path) {
    if (gathering->count == gathering->room) {
        char **paths = reallocarray(gathering->paths, 2 * gathering->room + 16, sizeof *paths);
        if (paths == NULL) {
            return false;
        }
        gathering->paths = paths;
        gathering->room = 2 * gathering->room + 16;
    }
    gathering->paths[gathering->count] = strdup(path);
    return gathering->paths[gathering->count++] != NULL;
}

// A file that cannot be read is kept, so that it is reported in its turn.
static bool consider(struct search *search, const char *path, bool named, struct error *error) {
    const char *filter = search->options->filter;
    struct scenario *scenario = search->scenario;
    const bool loaded = scenario_load(scenario, path, error);
    const bool is_part = !loaded && scenario->is_part && !named;
    bool ok = gather_spare_inputs(search->options, scenario, error);
    search->parts += is_part;
    if (ok && !is_part &&
        (filter == NULL || matches(filter, path) || matches(filter, scenario->name)) &&
        search->gathering->found++ % search->shards == search->shard) {
        search->gathering->needs_avr |= loaded && scenario->firmware.kind == FIRMWARE_AVR;
        ok = keep(search->gathering, path) || fail(error, "out of memory");
    }
    scenario_close(scenario);
    return ok;
}

static int by_name(const FTSENT **a, const FTSENT **b) {
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static bool walk(struct search *search, char *root, struct error *error) {
    FTS *tree = fts_open((char *[]){root, NULL}, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    bool ok = tree != NULL || fail(error, "%s: %s", root, strerror(errno));
    for (FTSENT *entry = NULL; ok && (entry = fts_read(tree)) != NULL;) {
        const bool named = entry->fts_level == 0;
        const bool is_folder =
            entry->fts_info == FTS_D || entry->fts_info == FTS_DP || entry->fts_info == FTS_DC;
        const bool is_json = fnmatch("*.json", entry->fts_name, FNM_CASEFOLD) == 0 &&
                             fnmatch("*.schema.json", entry->fts_name, 0) != 0;
        if (!named && entry->fts_name[0] == '.') {
            fts_set(tree, entry, FTS_SKIP);
        } else if (!is_folder && (named || (is_json && entry->fts_info != FTS_DEFAULT) ||
                                  entry->fts_info == FTS_DNR)) {
            ok = consider(search, entry->fts_path, named, error);
        }
    }
    if (tree != NULL) {
        fts_close(tree);
    }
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
        ok = walk(&search, options->operands[i], error);
    }
    gathering->parts = search.parts;
    return ok && (gathering->found > 0 ||
                  fail(error, "no scenario was found in %s%s%s", options->operands[0],
                       options->filter != NULL ? " that matches --filter " : "",
                       options->filter != NULL ? options->filter : ""));
}

void gather_free(struct gathering *gathering) {
    while (gathering->count > 0) {
        free(gathering->paths[--gathering->count]);
    }
    free(gathering->paths);
}
