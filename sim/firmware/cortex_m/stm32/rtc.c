// The real-time clock: the STM32F1's counter of seconds, and the later calendar. It starts from
// its reset value.
#include "sim/firmware/cortex_m/stm32/clock_tree.h"
#include "sim/firmware/cortex_m/stm32/kinds.h"

enum {
    CRH = 0x00,
    CRL = 0x04,
    PRLH = 0x08,
    PRLL = 0x0C,
    CNTH = 0x18,
    CNTL = 0x1C,
    SECOND = 1,
    ALARM = 2,
    SYNCHRONISED_AND_IDLE = 0x28
};
enum {
    TR = 0x00,
    DR = 0x04,
    ISR = 0x0C,
    PRER = 0x10,
    WRITABLE_AND_SYNCHRONISED = 0x27,
    INITS = 1 << 4,
    INITF = 1 << 6,
    INIT = 1 << 7,
    ALARMS_AND_WAKE_UP = 0x700
};

enum { BYPASS_SHADOWS = 1 << 5, TWELVE_HOURS = 1 << 6, PM = 1 << 22, SYNCHRONISED = 1 << 5 };

struct rtc {
    uint64_t due_ns; // 0 while it is stopped
    // A read of the time or the sub-seconds freezes the time and the date, until the date is read.
    bool is_locked;
    uint32_t locked_time, locked_date;
};

static uint32_t control_register(const struct peripheral *self) {
    return peripheral_family(self) == FAMILY_G0 ? 0x18 : 0x08;
}

static uint32_t subsecond_register(const struct peripheral *self) {
    return peripheral_family(self) == FAMILY_G0 ? 0x08 : 0x28;
}

static uint32_t from_bcd(uint32_t bcd) {
    return bcd / 16 * 10 + bcd % 16;
}

// Counts a field on. True if it went round.
static bool count_field(uint32_t *word, uint32_t at, uint32_t width, uint32_t first,
                        uint32_t last) {
    const uint32_t value = from_bcd(*word >> at & low_bits(width));
    const uint32_t next = value >= last ? first : value + 1;
    *word = (*word & ~(low_bits(width) << at)) | (next / 10 * 16 + next % 10) << at;
    return value >= last;
}

// True at midnight.
static bool count_hours(const struct peripheral *self, uint32_t *time) {
    enum { NOON_BCD = 0x12 };
    if (!(REGISTER(self, control_register(self)) & TWELVE_HOURS)) {
        return count_field(time, 16, 6, 0, 23);
    }
    count_field(time, 16, 6, 1, 12);
    if (bits_of(*time, 21, 16) != NOON_BCD) {
        return false;
    }
    *time ^= PM;
    return !(*time & PM);
}

static void count_calendar(struct peripheral *self) {
    static const uint8_t days[] = {31, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    uint32_t *time = &REGISTER(self, TR);
    uint32_t *date = &REGISTER(self, DR);
    const uint32_t month = from_bcd(bits_of(*date, 12, 8)) % COUNT_OF(days);
    if (count_field(time, 0, 7, 0, 59) && count_field(time, 8, 7, 0, 59) &&
        count_hours(self, time)) {
        count_field(date, 13, 3, 1, 7);
        if (count_field(date, 0, 6, 1,
                        days[month] +
                            (month == 2 && from_bcd(bits_of(*date, 23, 16)) % 4 == 0 ? 1U : 0U)) &&
            count_field(date, 8, 5, 1, 12)) {
            count_field(date, 16, 8, 0, 99);
        }
    }
}

static void update(struct peripheral *self) {
    struct rtc *rtc = (struct rtc *)self->state;
    const bool is_f1 = peripheral_family(self) == FAMILY_F1;
    const uint64_t hz = clock_tree_rtc_hz(self->machine);
    const uint64_t clocks = is_f1 ? (REGISTER(self, PRLH) % 16 << 16 | REGISTER(self, PRLL)) + 1
                                  : (bits_of(REGISTER(self, PRER), 22, 16) + 1) *
                                        (bits_of(REGISTER(self, PRER), 14, 0) + 1);
    if (hz == 0 || (!is_f1 && (REGISTER(self, ISR) & INIT))) {
        rtc->due_ns = 0;
    } else if (rtc->due_ns == 0) {
        rtc->due_ns =
            machine_ns(self->machine, self->machine->now) + max_u64(clocks, 2) * NS_PER_S / hz;
    }
    peripheral_schedule(self, rtc->due_ns != 0 ? machine_cycle_at(self->machine, rtc->due_ns)
                                               : CYCLES_NEVER);
    peripheral_interrupt(self, 0, is_f1 && (REGISTER(self, CRH) & REGISTER(self, CRL) & SECOND));
}

static void on_due(struct peripheral *self) {
    struct rtc *rtc = (struct rtc *)self->state;
    if (machine_cycle_at(self->machine, rtc->due_ns) <= self->machine->now) {
        rtc->due_ns = 0;
        if (peripheral_family(self) == FAMILY_F1) {
            REGISTER(self, CNTL) = (REGISTER(self, CNTL) + 1) & 0xFFFF;
            REGISTER(self, CNTH) += REGISTER(self, CNTL) == 0;
            REGISTER(self, CRL) |= SECOND;
        } else {
            count_calendar(self);
        }
    }
    update(self);
}

// It counts down to 0 during each second.
static uint32_t subseconds(struct peripheral *self) {
    struct machine *machine = self->machine;
    const struct rtc *rtc = (const struct rtc *)self->state;
    const uint32_t top = bits_of(REGISTER(self, PRER), 14, 0);
    const uint64_t left_ns = rtc->due_ns - min_u64(rtc->due_ns, machine_ns(machine, machine->now));
    const uint64_t clocks = (uint64_t)((uint128)left_ns * clock_tree_rtc_hz(machine) / NS_PER_S);
    machine->core.unsteady = true;
    return rtc->due_ns != 0
               ? (uint32_t)min_u64(top, clocks / (bits_of(REGISTER(self, PRER), 22, 16) + 1))
               : top;
}

static uint32_t read_calendar(struct peripheral *self, uint32_t offset) {
    struct rtc *rtc = (struct rtc *)self->state;
    if (!rtc->is_locked || (REGISTER(self, control_register(self)) & BYPASS_SHADOWS)) {
        rtc->locked_time = REGISTER(self, TR);
        rtc->locked_date = REGISTER(self, DR);
    }
    rtc->is_locked = offset != DR && !(REGISTER(self, ISR) & INIT);
    if (offset == subsecond_register(self)) {
        return subseconds(self);
    }
    return offset == TR ? rtc->locked_time : rtc->locked_date;
}

// It starts at its first access after the RCC gives it a clock.
static uint32_t read_rtc(struct peripheral *self, uint32_t offset) {
    const uint32_t value = REGISTER(self, offset);
    update(self);
    if (peripheral_family(self) == FAMILY_F1) {
        return value | (offset == CRL ? SYNCHRONISED_AND_IDLE : 0);
    }
    if (offset == TR || offset == DR || offset == subsecond_register(self)) {
        return read_calendar(self, offset);
    }
    return offset == ISR ? (value & INIT ? INIT | INITF : 0) | WRITABLE_AND_SYNCHRONISED |
                               (REGISTER(self, DR) >> 16 != 0 ? INITS : 0)
                         : value;
}

static void write_rtc(struct peripheral *self, uint32_t offset, uint32_t value) {
    const bool is_f1 = peripheral_family(self) == FAMILY_F1;
    if (!is_f1 && offset == ISR && ((value & INIT) || !(value & SYNCHRONISED))) {
        ((struct rtc *)self->state)->is_locked = false;
    }
    if (is_f1 ? offset == CRH && (value & ALARM)
              : offset == control_register(self) && (value & ALARMS_AND_WAKE_UP)) {
        peripheral_not_modelled(self, "alarms or the wake-up timer");
    }
    if (is_f1 && (offset == PRLH || offset == PRLL)) {
        ((struct rtc *)self->state)->due_ns = 0;
    }
    REGISTER(self, offset) =
        !is_f1 ? value : value & (offset == CRL ? REGISTER(self, CRL) | 0x10 : 0xFFFF);
    update(self);
}

static void reset_counter(struct peripheral *self) {
    REGISTER(self, PRLL) = 0x8000;
}

static void reset_calendar(struct peripheral *self) {
    REGISTER(self, DR) = 0x2101;
    REGISTER(self, PRER) = 0x7F00FF;
}

const struct peripheral_kind rtc_f1 = {.name = "rtc-f1",
                                       .family = FAMILY_F1,
                                       .has_own_clock = true,
                                       .outlasts_reset = true,
                                       .reset = reset_counter,
                                       .read = read_rtc,
                                       .write = write_rtc,
                                       .on_due = on_due};
const struct peripheral_kind rtc_f0 = {.name = "rtc-f0",
                                       .family = FAMILY_F0,
                                       .has_own_clock = true,
                                       .outlasts_reset = true,
                                       .reset = reset_calendar,
                                       .read = read_rtc,
                                       .write = write_rtc,
                                       .on_due = on_due};
const struct peripheral_kind rtc_g0 = {.name = "rtc-g0",
                                       .family = FAMILY_G0,
                                       .has_own_clock = true,
                                       .outlasts_reset = true,
                                       .reset = reset_calendar,
                                       .read = read_rtc,
                                       .write = write_rtc,
                                       .on_due = on_due};
