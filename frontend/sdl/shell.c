#include "frontend/sdl/shell.h"

#include "bus/base/files.h"
#include "frontend/pictures/png_file.h"
#include "frontend/ui/start_page.h"
#include "sim/firmware/image.h"
#include "sim/scenario/json.h"

#include <stdlib.h>
#include <string.h>

struct demo_search {
    char folder[PATH_SIZE];
    struct start_page *page;
};

static bool take_demo(void *context, const char *file) {
    struct demo_search *search = context;
    struct demo *demo = &search->page->demos[search->page->demo_count];
    struct json json = {0};
    text_format(demo->path, sizeof demo->path, "%s/%s", search->folder, file);
    if (text_matches("*.json", file) &&
        json_load(&json, ON_DISK, demo->path, &(struct error){""})) {
        const char *name = cJSON_GetStringValue(json_get(json.root, "name"));
        if (name != NULL) {
            text_format(demo->name, sizeof demo->name, "%s", name);
            search->page->demo_count++;
        }
    }
    json_close(&json);
    return search->page->demo_count < CHOICES_MAX;
}

static int by_path(const void *a, const void *b) {
    return strcmp(((const struct demo *)a)->path, ((const struct demo *)b)->path);
}

static void list_demos(void *context, struct start_page *page) {
    struct demo_search search = {.page = page};
    (void)context;
    if (os_locate("demos", search.folder)) {
        os_list_folder(search.folder, take_demo, &search);
        qsort(page->demos, page->demo_count, sizeof *page->demos, by_path);
    }
}

static void save_screenshot(void *context, const struct canvas *canvas, struct error *result) {
    char path[32];
    uint32_t number = 0;
    struct output output;
    (void)context;
    do {
        text_format(path, sizeof path, "etsim-%u.png", ++number);
    } while (input_exists(ON_DISK, path));
    if (output_open(&output, path, result) && png_file_write(output.file, canvas, result) &&
        output_commit(&output, result)) {
        error_set(result, "Saved %s", path);
    }
    output_abandon(&output);
}

static void open_run(void *reload, const char *path, const char *part) {
    reload_open(reload, path, part);
}

static void repeat_run(void *reload) {
    reload_start(reload);
}

struct ui_shell shell_for(struct reload *reload) {
    return (struct ui_shell){open_run, repeat_run, list_demos, save_screenshot, reload};
}

void shell_open_file(struct ui *ui, const char *path) {
    start_page_open(ui, path, image_processor(ON_DISK, path) == PROCESSOR_ARM);
}
