// Runs a scenario and the window in one process that may only manage memory: the kernel ends it
// at any other system call.
//
//   sealed-run KEYS SCENARIO [FILE...]
//
// The files are read first. One of the KEYS is typed every ten frames; a dot types none. The output
// has a line for each key: the run's time in ms, the first chip's digits, the window's title
// and its toast.
#include "frontend/pictures/font_file.h"
#include "frontend/ui/ui.h"
#include "sim/run/run.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    FILES_MAX = 8,
    FILE_SIZE_MAX = 1 << 24,
    FRAME_MS = 10,
    FRAMES_PER_KEY = 10,
    WIDTH = 800,
    HEIGHT = 500
};

#define ALLOW(call)                                                                                \
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1), BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)

static struct scenario scenario;
static struct run run;
static struct ui ui;
static struct error error;

static void say(const char *line) {
    if (write(STDOUT_FILENO, line, strlen(line)) < 0) {
        _exit(EXIT_FAILURE);
    }
}

static void require(bool ok) {
    if (!ok) {
        say(error.text);
        _exit(EXIT_FAILURE);
    }
}

static void seal(void) {
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        ALLOW(SYS_brk),
        ALLOW(SYS_mmap),
        ALLOW(SYS_mremap),
        ALLOW(SYS_munmap),
        ALLOW(SYS_madvise),
        ALLOW(SYS_exit_group),
        ALLOW(SYS_sysinfo), // the C library's qsort() asks how much memory there is
        // Writing is allowed for this program's own output alone.
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_write, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args)),
        ALLOW(STDOUT_FILENO),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
    };
    const struct sock_fprog program = {COUNT_OF(rules), rules};
    error_set(&error, "the kernel refused the filter");
    require(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
            prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0);
}

static void play_frame(void) {
    run_serve_window(&run);
    if (!run_is_paused(&run)) {
        run_step(&run, run.board.now_ns + FRAME_MS * NS_PER_MS);
    }
    require(tape_flush(run.tape, &error));
    ui_advance(&ui, ui.wall_ns + FRAME_MS * NS_PER_MS);
}

static void type_key(char key) {
    ui_take_event(&ui, &(struct ui_event){.kind = EVENT_KEY, .value = key});
    if (key >= ' ') {
        ui_take_event(&ui, &(struct ui_event){.kind = EVENT_CHARACTER, .value = key});
    }
}

static void report(void) {
    char line[512];

    struct text text = TEXT_IN(line);
    text_add(&text, "%u|", (uint32_t)(run.board.now_ns / NS_PER_MS));
    layout_read_digits(&scenario.setup.panel.layouts[0], ui.light.ma, &text);
    text_add(&text, "|");
    ui_say_title(&ui, &text);
    text_add(&text, "|%s\n", ui.toast);
    say(line);
}

int main(int count, char **arguments) {
    enum { KEYS = 1, SCENARIO };
    static struct held_file held[FILES_MAX];
    static struct memory_storage memory;
    struct file_set files = {held, 0};
    for (int i = SCENARIO; i < count && files.count < FILES_MAX; i++) {
        struct held_file *file = &held[files.count++];
        file->path = arguments[i];
        file->bytes = input_read(ON_DISK, file->path, FILE_SIZE_MAX, &file->size, &error);
        require(file->bytes != NULL);
    }
    ui_open(&ui, (struct ui_shell){0});
    ui.font = font_find(&error);
    require(files.count > 0 && ui.font != NULL);
    seal();

    require(scenario_load(&scenario, &files, arguments[SCENARIO], &error));
    run_open(&run, &scenario.setup, ENGINE_FAST);
    const struct tape_plan plan = {0, TIME_NEVER, TAPE_WITHOUT_LIMIT, true};
    run_record(&run, tape_open(storage_in_memory(&memory), &plan, &error), "sealed", true);
    const struct run_source source = {
        .scenario = &scenario,
        .firmware = scenario.firmware.host != NULL ? &scenario.firmware : NULL};
    require(run_start(&run, &source, &error) && tape_flush(run.tape, &error) &&
            canvas_open(&ui.canvas, WIDTH, HEIGHT, &error));
    struct recording *recording = recording_open(storage_in_memory(&memory));
    require(recording != NULL && recording_read(recording));
    ui_set_recording(&ui, recording);
    for (const char *key = arguments[KEYS]; *key != '\0'; key++) {
        type_key(*key);
        for (uint32_t frame = 0; frame < FRAMES_PER_KEY; frame++) {
            play_frame();
        }
        ui_draw(&ui);
        report();
    }
    _exit(EXIT_SUCCESS);
}
