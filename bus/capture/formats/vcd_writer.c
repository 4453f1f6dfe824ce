#include "bus/capture/formats/vcd_writer.h"

#include "bus/base/number.h"
#include "bus/base/os.h"

#include <inttypes.h>

enum { ID_SIZE = 8 };

// Letters only, since some readers stumble over an id of # or $.
static size_t spell_id(char *id, uint32_t signal) {
    size_t length = 0;
    do {
        const uint32_t letter = signal % 52;
        id[length++] = (char)(letter < 26 ? 'A' + letter : 'a' + letter - 26);
        signal /= 52;
    } while (signal > 0);
    return length;
}

static void put_name(FILE *file, const char *name) {
    for (; *name != '\0'; name++) {
        const bool plain =
            is_digit(*name) || ((*name | 0x20) >= 'a' && (*name | 0x20) <= 'z') || *name == '-';
        putc(plain ? *name : '_', file);
    }
    fputs(" $end\n", file);
}

// The comment is worded as sigrok's is, which tells a reader that the times are exact.
struct vcd_writer vcd_begin(FILE *file) {
    fputs("$version etsim $end\n$comment All channels at 1 GHz $end\n$timescale 1 ns $end\n", file);
    return (struct vcd_writer){.file = file, .t_ns = UINT64_MAX};
}

void vcd_enter_scope(struct vcd_writer *writer, const char *name) {
    fputs("$scope module ", writer->file);
    put_name(writer->file, name);
}

void vcd_leave_scope(struct vcd_writer *writer) {
    fputs("$upscope $end\n", writer->file);
}

void vcd_declare(struct vcd_writer *writer, const char *name) {
    fputs("$var wire 1 ", writer->file);
    char id[ID_SIZE];
    fwrite(id, 1, spell_id(id, writer->signal_count++), writer->file);
    putc(' ', writer->file);
    put_name(writer->file, name);
}

void vcd_end_header(struct vcd_writer *writer) {
    fputs("$enddefinitions $end\n", writer->file);
}

void vcd_reach(struct vcd_writer *writer, uint64_t t_ns) {
    if (t_ns != writer->t_ns) {
        writer->t_ns = t_ns;
        fprintf(writer->file, "#%" PRIu64 "\n", t_ns);
    }
}

void vcd_change(struct vcd_writer *writer, uint64_t t_ns, uint32_t first, uint64_t changed,
                uint64_t levels) {
    for (; changed != 0; changed &= changed - 1) {
        vcd_reach(writer, t_ns);
        char line[ID_SIZE + 2] = {levels & changed & -changed ? '1' : '0'};
        size_t length = 1 + spell_id(line + 1, first + (uint32_t)__builtin_ctzll(changed));
        line[length++] = '\n';
        os_write(writer->file, line, length);
    }
}
