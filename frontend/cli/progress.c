#include "frontend/cli/progress.h"

#include "bus/base/os.h"
#include "frontend/pictures/terminal.h"

enum { FIRST_AFTER_MS = 500, EVERY_MS = 100 };

void progress_clear(struct progress *progress) {
    if (progress->shown) {
        fputs("\r             \r", stderr);
    }
    progress->shown = false;
}

static void note(void *context, const char *text) {
    progress_clear(context);
    terminal_complain(text);
}

static void show(void *context, uint64_t done, uint64_t total) {
    struct progress *progress = context;
    const uint64_t now_ms = os_wall_clock_ns() / NS_PER_MS;
    if (progress->due_ms == 0) {
        progress->due_ms = now_ms + FIRST_AFTER_MS;
    }
    if (now_ms >= progress->due_ms && total > 0) {
        fprintf(stderr, "\rreading %3u %%", (uint32_t)min_u64(100, done / (total / 100 + 1)));
        progress->due_ms = now_ms + EVERY_MS;
        progress->shown = true;
    }
}

struct capture_listener progress_listener(struct progress *progress) {
    *progress = (struct progress){0};
    return (struct capture_listener){note, os_is_terminal(stderr) ? show : NULL, progress};
}
