// Writes one-bit signals as a value change dump, in nanoseconds.
#ifndef ETSIM_BUS_CAPTURE_FORMATS_VCD_WRITER_H
#define ETSIM_BUS_CAPTURE_FORMATS_VCD_WRITER_H

#include "bus/base/base.h"

#include <stdio.h>

struct vcd_writer {
    FILE *file;
    uint32_t signal_count;
    uint64_t t_ns; // the last time written, or UINT64_MAX
};

struct vcd_writer vcd_begin(FILE *file);
// Names are made into single harmless words.
void vcd_enter_scope(struct vcd_writer *writer, const char *name);
void vcd_leave_scope(struct vcd_writer *writer);
// Signals are numbered in the order that they are declared.
void vcd_declare(struct vcd_writer *writer, const char *name);
void vcd_end_header(struct vcd_writer *writer);
void vcd_reach(struct vcd_writer *writer, uint64_t t_ns);
// Sets signal `first` + n to bit n of `levels`, for each bit in `changed`.
void vcd_change(struct vcd_writer *writer, uint64_t t_ns, uint32_t first, uint64_t changed,
                uint64_t levels);

#endif
