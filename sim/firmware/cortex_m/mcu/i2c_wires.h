// What an I2C peripheral does on the wires, as the only controller: a START, a byte or a STOP,
// edge by edge.
#ifndef ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_I2C_WIRES_H
#define ETSIM_SIM_FIRMWARE_CORTEX_M_MCU_I2C_WIRES_H

#include "bus/protocols/i2c/sequence.h"
#include "sim/firmware/cortex_m/mcu/machine.h"

enum i2c_job { JOB_NONE, JOB_START, JOB_SEND, JOB_RECEIVE, JOB_STOP };

enum i2c_news {
    NEWS_NONE,
    NEWS_WANTS_ACK, // set `acknowledges` for the byte that is coming in
    NEWS_DONE,
};

struct i2c_wires {
    struct i2c_clock clock; // in core cycles
    uint8_t tolerance_pct;
    enum i2c_job job, finished;
    struct i2c_sequence sequence;
    bool owns_bus;
    bool acknowledges;
    uint8_t byte;
    uint64_t free_from;
};

void i2c_wires_begin(struct peripheral *self, struct i2c_wires *wires, enum i2c_job job,
                     uint8_t byte);
// From on_due(). After a byte, `byte` and `acknowledges` are what the wires showed.
enum i2c_news i2c_wires_step(struct peripheral *self, struct i2c_wires *wires);
void i2c_wires_let_go(struct peripheral *self, struct i2c_wires *wires);

#endif
