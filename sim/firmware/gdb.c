#include "sim/firmware/gdb.h"

#include "sim/firmware/gdb_link.h"

#include <stdlib.h>
#include <string.h>

enum {
    POINTS_MAX = 64,
    WATCHED_SIZE_MAX = 64,
    HALTED_POLL_MS = 20,
    SLICE_MS = 5,
    STEPS_BETWEEN_POLLS = 1 << 16
};
enum point_type {
    POINT_BREAK,
    POINT_HARDWARE_BREAK,
    POINT_WATCH,
    POINT_READ_WATCH,
    POINT_ACCESS_WATCH
};
enum mode { MODE_HALTED, MODE_STEPPING, MODE_RUNNING, MODE_DETACHED, MODE_KILLED };

struct point {
    enum point_type type;
    uint32_t address, size;
    uint8_t bytes[WATCHED_SIZE_MAX];
};

struct gdb {
    bool said_paused;
    struct firmware inner;
    const struct debug_target *target;
    struct firmware_site site;
    struct gdb_link link;
    bool runs_on;
    enum mode mode;
    char stop[32]; // the reply that says why it is halted
    enum run_state state;
    struct error failure;
    size_t point_count;
    struct point points[POINTS_MAX];
};

// Steps over the number and the character after it.
static uint32_t read_number(const char **at) {
    char *end = NULL;
    const uint32_t number = (uint32_t)strtoul(*at, &end, 16);
    *at = end + (*end != '\0');
    return number;
}

static bool read_bytes(const char **at, void *to, size_t count) {
    for (uint8_t *byte = to; count > 0; count--, *at += 2) {
        if (hex_digit((*at)[0]) < 0 || hex_digit((*at)[1]) < 0) {
            return false;
        }
        *byte++ = (uint8_t)(hex_digit((*at)[0]) * 16 + hex_digit((*at)[1]));
    }
    return true;
}

static void add_bytes(struct text *reply, const void *bytes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        text_add(reply, "%02x", ((const uint8_t *)bytes)[i]);
    }
}

static void move_registers(const struct gdb *gdb, const char *at, struct text *reply) {
    const bool writes = *at++ == 'G';
    uint32_t value = 0;
    size_t size = 0;
    for (uint32_t number = 0;
         (size = gdb->target->get_register(gdb->inner.context, number, &value)) > 0; number++) {
        const uint32_t before = value;
        if (!writes) {
            add_bytes(reply, &value, size);
        } else if (read_bytes(&at, &value, size) && value != before) {
            gdb->target->set_register(gdb->inner.context, number, value);
        }
    }
    text_add(reply, "%s", writes ? "OK" : "");
}

static void move_memory(const struct gdb *gdb, const char *at, struct text *reply) {
    const bool writes = *at++ == 'M';
    const uint32_t address = read_number(&at);
    uint8_t bytes[GDB_PACKET_SIZE / 2];
    const size_t count = min_u64(read_number(&at), sizeof bytes);
    if (writes) {
        text_add(reply, read_bytes(&at, bytes, count) &&
                                gdb->target->write(gdb->inner.context, address, bytes, count)
                            ? "OK"
                            : "E01");
    } else if (gdb->target->read(gdb->inner.context, address, bytes, count)) {
        add_bytes(reply, bytes, count);
    } else {
        text_add(reply, "E01");
    }
}

static const char *change_point(struct gdb *gdb, const char *at) {
    const bool adds = *at++ == 'Z';
    struct point point = {.type = read_number(&at)};
    point.address = read_number(&at);
    point.size = read_number(&at);
    if (point.type > (gdb->target->was_accessed != NULL ? POINT_ACCESS_WATCH : POINT_WATCH)) {
        return "";
    }
    for (size_t i = 0; i < gdb->point_count; i++) {
        if (gdb->points[i].type == point.type && gdb->points[i].address == point.address) {
            gdb->points[i] = gdb->points[--gdb->point_count];
            break;
        }
    }
    if (adds &&
        (gdb->point_count == POINTS_MAX ||
         (point.type == POINT_WATCH &&
          (point.size > WATCHED_SIZE_MAX ||
           !gdb->target->read(gdb->inner.context, point.address, point.bytes, point.size))))) {
        return "E01";
    }
    if (adds) {
        gdb->points[gdb->point_count++] = point;
    }
    return "OK";
}

static void print_in_gdb(struct gdb *gdb, const char *line) {
    char packet[GDB_PACKET_SIZE];
    struct text text = TEXT_IN(packet);
    text_add(&text, "O");
    add_bytes(&text, line, strlen(line));
    gdb_link_send(&gdb->link, packet);
}

// gdb sends these only while the firmware is halted, and it stays so.
static const char *run_monitor_command(struct gdb *gdb, const char *hex) {
    static const char *const resets[] = {"reset",     "reset halt",   "reset init",
                                         "reset run", "system_reset", NULL};
    char command[64] = "";
    read_bytes(&hex, command, min_u64(strlen(hex) / 2, sizeof command - 1));
    if (text_index(command, resets) >= 0) {
        gdb->target->reset(gdb->inner.context);
        gdb->state = RUN_GOING;
        text_format(gdb->stop, sizeof gdb->stop, "S05");
        return "OK";
    }
    if (text_equal_nocase(command, "halt")) {
        return "OK";
    }
    print_in_gdb(gdb, "etsim's monitor commands:\n"
                      "  reset [halt]  reset the processor, and halt at its first instruction\n"
                      "  halt          stay halted\n"
                      "  help          show this list\n");
    return text_equal_nocase(command, "help") ? "OK" : "E01";
}

static void answer_query(struct gdb *gdb, const char *packet, struct text *reply) {
    const char *at = text_after_prefix(packet, "qXfer:features:read:target.xml:");
    if (at != NULL && gdb->target->describe != NULL) {
        const char *description = gdb->target->describe(gdb->inner.context);
        description += min_u64(read_number(&at), strlen(description));
        const size_t length =
            min_u64(min_u64(read_number(&at), GDB_PACKET_SIZE), strlen(description));
        text_add(reply, "%c%.*s", description[length] != '\0' ? 'm' : 'l', (int)length,
                 description);
    } else if (text_after_prefix(packet, "qSupported") != NULL) {
        text_add(reply, "PacketSize=%x%s", GDB_PACKET_SIZE,
                 gdb->target->describe != NULL ? ";qXfer:features:read+" : "");
    } else if (text_after_prefix(packet, "qAttached") != NULL) {
        text_add(reply, "1");
    } else if (text_after_prefix(packet, "qRcmd,") != NULL) {
        text_add(reply, "%s", run_monitor_command(gdb, text_after_prefix(packet, "qRcmd,")));
    } else if (text_after_prefix(packet, "vKill") != NULL) {
        gdb->mode = MODE_KILLED;
        text_add(reply, "OK");
    }
}

// An empty reply says that a packet is not known.
static void answer(struct gdb *gdb) {
    const char *packet = gdb->link.packet;
    char text[2 * GDB_PACKET_SIZE];
    struct text reply = TEXT_IN(text);
    switch (packet[0]) {
    case 'c':
    case 'C':
    case 's':
    case 'S':
        gdb->mode = (packet[0] | 0x20) == 'c' ? MODE_RUNNING : MODE_STEPPING;
        return;
    case 'k':
        gdb->mode = MODE_KILLED;
        return;
    case '!':
    case 'D':
    case 'H':
        if (packet[0] == 'D') {
            gdb->mode = MODE_DETACHED;
        }
        text_add(&reply, "OK");
        break;
    case '?':
        text_add(&reply, "%s", gdb->stop);
        break;
    case 'g':
    case 'G':
        move_registers(gdb, packet, &reply);
        break;
    case 'm':
    case 'M':
        move_memory(gdb, packet, &reply);
        break;
    case 'z':
    case 'Z':
        text_add(&reply, "%s", change_point(gdb, packet));
        break;
    default:
        answer_query(gdb, packet, &reply);
    }
    gdb_link_send(&gdb->link, text);
}

static void halt(struct gdb *gdb, const char *stop) {
    gdb->mode = MODE_HALTED;
    text_format(gdb->stop, sizeof gdb->stop, "%s", stop);
    gdb_link_send(&gdb->link, stop);
}

static void listen_to_gdb(struct gdb *gdb) {
    const enum gdb_news news =
        gdb_link_await(&gdb->link, gdb->mode == MODE_HALTED ? HALTED_POLL_MS : 0);
    if (news == GDB_PACKET) {
        answer(gdb);
    } else if (news == GDB_INTERRUPT && gdb->mode != MODE_HALTED) {
        halt(gdb, "S02");
    } else if (news == GDB_GONE) {
        gdb->mode = MODE_DETACHED;
    }
    if (gdb->mode == MODE_HALTED && !gdb->site.pacer.show(gdb->site.pacer.context)) {
        gdb->mode = MODE_KILLED;
    }
}

static uint32_t pc_of(const struct gdb *gdb) {
    uint32_t pc = 0;
    gdb->target->get_register(gdb->inner.context, gdb->target->pc_register, &pc);
    return pc;
}

static bool is_touched(const struct gdb *gdb, const struct point *point) {
    void *context = gdb->inner.context;
    return gdb->target->was_accessed(context, point->address, point->size, false) ||
           (point->type == POINT_ACCESS_WATCH &&
            gdb->target->was_accessed(context, point->address, point->size, true));
}

// A write watchpoint stops it when the value changes.
static void take_step(struct gdb *gdb, uint64_t t_ns) {
    gdb->state = gdb->target->step(gdb->inner.context, t_ns, &gdb->failure);
    const uint32_t pc = pc_of(gdb);
    char stop[sizeof gdb->stop] = "";
    for (struct point *point = gdb->points; point < gdb->points + gdb->point_count; point++) {
        uint8_t bytes[WATCHED_SIZE_MAX];
        if (point->type < POINT_WATCH && point->address == pc && stop[0] == '\0') {
            text_format(stop, sizeof stop, "S05");
        } else if (point->type == POINT_WATCH &&
                   gdb->target->read(gdb->inner.context, point->address, bytes, point->size) &&
                   memcmp(bytes, point->bytes, point->size) != 0) {
            memcpy(point->bytes, bytes, point->size);
            text_format(stop, sizeof stop, "T05watch:%x;", point->address);
        } else if (point->type > POINT_WATCH && is_touched(gdb, point)) {
            text_format(stop, sizeof stop, "T05%cwatch:%x;",
                        point->type == POINT_READ_WATCH ? 'r' : 'a', point->address);
        }
    }
    if (gdb->state == RUN_GOING && (stop[0] != '\0' || gdb->mode == MODE_STEPPING)) {
        halt(gdb, stop[0] != '\0' ? stop : "S05");
    }
}

// A crash is shown as a signal, so that it can be looked into.
static void run_a_while(struct gdb *gdb, uint64_t t_ns) {
    const struct board *board = gdb->site.board;
    t_ns = min_u64(t_ns, board->now_ns + SLICE_MS * NS_PER_MS);
    if (gdb->mode == MODE_RUNNING && gdb->point_count == 0) {
        gdb->state = gdb->inner.run_until(gdb->inner.context, t_ns, &gdb->failure);
    }
    for (uint32_t i = 0; i < STEPS_BETWEEN_POLLS && gdb->mode != MODE_HALTED &&
                         gdb->state == RUN_GOING && board->now_ns < t_ns;
         i++) {
        take_step(gdb, t_ns);
    }
    if (gdb->state == RUN_FAILED) {
        firmware_note(&gdb->site, "%s", gdb->failure.text);
        halt(gdb, "S0b");
    }
}

static enum run_state run_until(void *context, uint64_t t_ns, struct error *error) {
    struct gdb *gdb = context;
    while (
        gdb->mode < MODE_DETACHED &&
        (gdb->mode == MODE_HALTED || (gdb->state == RUN_GOING && gdb->site.board->now_ns < t_ns))) {
        if (gdb->mode != MODE_HALTED) {
            run_a_while(gdb, t_ns);
        }
        listen_to_gdb(gdb);
    }
    if (gdb->state != RUN_GOING) {
        *error = gdb->failure;
        return gdb->state;
    }
    if (gdb->mode == MODE_DETACHED && gdb->runs_on) {
        return gdb->inner.run_until(gdb->inner.context, t_ns, error);
    }
    return gdb->mode >= MODE_DETACHED ? RUN_ENDED : RUN_GOING;
}

static bool set(void *context, const struct setting *setting, struct error *error) {
    const struct gdb *gdb = context;
    return gdb->inner.set(gdb->inner.context, setting, error);
}

// gdb can still halt the firmware and look at it, but not make it run.
static bool pause_run(void *context, bool paused) {
    struct gdb *gdb = context;
    const bool waits = paused && (gdb->mode == MODE_RUNNING || gdb->mode == MODE_STEPPING);
    if (waits && !gdb->said_paused) {
        firmware_note(&gdb->site, "the window is paused, so the firmware does not run");
    }
    gdb->said_paused = waits;
    if (paused && gdb->mode < MODE_DETACHED) {
        listen_to_gdb(gdb);
    }
    return gdb->mode < MODE_DETACHED || (gdb->mode == MODE_DETACHED && gdb->runs_on);
}

static void conclude(void *context) {
    const struct gdb *gdb = context;
    gdb->inner.conclude(gdb->inner.context);
}

static void close_gdb(void *context) {
    struct gdb *gdb = context;
    if (gdb->mode == MODE_RUNNING || gdb->mode == MODE_STEPPING) {
        gdb_link_send(&gdb->link, gdb->state == RUN_FAILED ? "X0b" : "W00");
        // Closing before its acknowledgement has been read would reset the connection.
        gdb_link_await(&gdb->link, 1000);
    }
    gdb_link_close(&gdb->link);
    gdb->inner.close(gdb->inner.context);
    free(gdb);
}

bool gdb_attach(struct firmware *firmware, const struct firmware_site *site, uint16_t port,
                bool runs_on, struct error *error) {
    struct gdb *gdb = calloc(1, sizeof *gdb);
    if (gdb == NULL || !gdb_link_open(&gdb->link, &port, error)) {
        const bool had_memory = gdb != NULL;
        free(gdb);
        return !had_memory && fail(error, "out of memory");
    }
    gdb->inner = *firmware;
    gdb->target = firmware->debug_target;
    gdb->site = *site;
    gdb->runs_on = runs_on;
    text_format(gdb->stop, sizeof gdb->stop, "S05");
    firmware_note(site, "waiting for gdb: target remote 127.0.0.1:%u", port);
    *firmware = (struct firmware){.run_until = run_until,
                                  .close = close_gdb,
                                  .context = gdb,
                                  .set = set,
                                  .pause = pause_run,
                                  .conclude = conclude};
    return true;
}
