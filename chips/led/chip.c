#include "chips/led/chip.h"

#include <string.h>

// Few enough that a sum of picoamperes over them fits 64 bits.
enum { TICKS_PER_BATCH = 1 << 22 };

struct chip_config chip_config_default(uint8_t type) {
    struct chip_config config = {.type = type,
                                 .rext_milliohm = 1240000,
                                 .segment_ua = 20000,
                                 .ambient_c = 25,
                                 .package = -1,
                                 .sync_from = NO_CHIP};
    text_format(config.id, sizeof config.id, "%s", chip_models[type]->device.type);
    return config;
}

// Lays the arrays out from `start`, the widest first. Returns their size.
static size_t place_arrays(struct chip *chip, const struct chip_model *model, size_t start) {
    chip->register_span = registers_span(&model->registers);
    const size_t times_size = chip->register_span * sizeof(uint64_t);
    chip->device.state_at = (uint32_t)start;
    chip->charge_at = (uint32_t)(start + device_align(model->device.state_size));
    chip->written_at = (uint32_t)(chip->charge_at + model->led_count * sizeof(uint128));
    chip->changed_at = (uint32_t)(chip->written_at + times_size);
    chip->registers_at = (uint32_t)(chip->changed_at + times_size);
    chip->readings_at = chip->registers_at + chip->register_span;
    const size_t end = chip->readings_at + model->readings.count * sizeof(struct reading_state);
    return device_align(end - start);
}

size_t chip_memory_size(const struct chip_model *model) {
    struct chip chip;
    return place_arrays(&chip, model, 0);
}

void chip_init(struct chip *chip, const struct chip_config *config, uint8_t *memory) {
    memset(chip, 0, sizeof *chip);
    chip->device.type = config->type;
    chip->device.bus_number = config->bus_number;
    chip->config = *config;
    chip->config.ram_zero |= config->warm;
    chip->memory_size =
        (uint32_t)place_arrays(chip, chip_model(chip), (size_t)(memory - (uint8_t *)chip));
    memset(memory, 0, chip->memory_size);
}

struct chip *chip_copy(struct chip_copy *room, const struct chip *chip) {
    room->chip = *chip;
    place_arrays(&room->chip, chip_model(chip), offsetof(struct chip_copy, memory));
    memcpy(room->memory, device_state(&chip->device), chip->memory_size);
    return &room->chip;
}

static void restore_power_on_state(struct chip *chip, bool is_warm) {
    const struct chip_model *model = chip_model(chip);
    struct device *device = &chip->device;
    chip->pointer = 0;
    chip->wanted_led = chip->latest_wanted_led = NO_LED;
    chip->power_on_ns = chip->device.now_ns;
    device->held_lines = 0;
    device->i2c = (struct i2c_target){.addresses = (uint128)1 << chip_address(chip),
                                      .readable = model->device.read != NULL};
    device->three_wire = (struct three_wire_target){.strobe = device->three_wire.strobe};
    chip->oscillator.phase_beats = 0;
    oscillator_select(&chip->oscillator, model->clock_hz);
    registers_reset(&model->registers, chip_registers(chip));
    for (uint32_t address = 0; address < chip->register_span; address++) {
        chip_written_ns(chip)[address] = chip_changed_ns(chip)[address] = TIME_NEVER;
    }
    memset(device_state(device), 0, model->device.state_size);
    model->for_bus->power_on(chip);
    if (is_warm) {
        model->for_bus->warm_up(chip);
    }
    chip->was_awake = chip_is_awake(chip);
    chip->was_running = chip_is_running(chip);
    chip->switched_ns = 0;
}

void chip_start(struct chip *chip, int32_t clock_error_ppm) {
    chip->device.powered = true;
    chip->oscillator.beats_per_ns = (uint64_t)((int64_t)NOMINAL_BEATS_PER_NS + clock_error_ppm);
    restore_power_on_state(chip, chip->config.warm);
}

void chip_set_power(struct chip *chip, bool on) {
    if (chip->device.powered != on) {
        chip->device.powered = on;
        restore_power_on_state(chip, false);
    }
}

bool chip_is_awake(const struct chip *chip) {
    const struct chip_for_time *for_time = chip_model(chip)->for_time;
    return for_time->is_awake == NULL || for_time->is_awake(chip);
}

// A chip without power is in its power-on state, in which none runs.
bool chip_is_running(const struct chip *chip) {
    return chip_model(chip)->for_time->is_running(chip);
}

bool chip_irq(const struct chip *chip) {
    const struct chip_model *model = chip_model(chip);
    return model->animation != NULL && model->animation->irq(chip);
}

// Adds the present outputs over `beats`, which may be negative.
static void add_present_charge(struct chip *chip, int128 beats) {
    if (beats == 0) {
        return;
    }
    struct led_output outputs[LEDS_MAX];
    const size_t count = chip_model(chip)->for_time->outputs(chip, outputs);
    for (size_t i = 0; i < count; i++) {
        chip_charge(chip)[outputs[i].led] += (uint128)beats * outputs[i].current_pa;
    }
}

static void tick(struct chip *chip, uint64_t clocks, struct findings *findings) {
    const struct chip_model *model = chip_model(chip);
    void (*const one_cycle)(struct chip *, uint64_t *, struct findings *) = model->for_time->tick;
    while (clocks > 0) {
        const uint64_t batch = min_u64(clocks, TICKS_PER_BATCH);
        uint64_t pa_clocks[LEDS_MAX];
        memset(pa_clocks, 0, model->led_count * sizeof *pa_clocks);
        for (uint64_t i = 0; i < batch; i++) {
            one_cycle(chip, pa_clocks, findings);
        }
        for (uint32_t led = 0; led < model->led_count; led++) {
            chip_add_charge(chip, led, pa_clocks[led], 1);
        }
        clocks -= batch;
    }
}

static void run_clock(struct chip *chip, uint128 beats, enum engine engine,
                      struct findings *findings) {
    struct oscillator *oscillator = &chip->oscillator;
    const uint128 total = oscillator->phase_beats + beats;
    const uint64_t clocks = (uint64_t)(total / oscillator->beats_per_clock);
    const uint64_t phase_after = (uint64_t)(total - (uint128)clocks * oscillator->beats_per_clock);
    if (clocks == 0) {
        add_present_charge(chip, (int128)beats);
    } else {
        // The engines deal in whole cycles, so first take back the part of this
        // one already counted.
        add_present_charge(chip, -(int128)oscillator->phase_beats);
        oscillator->origin_beats = oscillator->now_beats - oscillator->phase_beats -
                                   (uint128)oscillator->clocks * oscillator->beats_per_clock;
        if (engine == ENGINE_TICK) {
            tick(chip, clocks, findings);
        } else {
            chip_model(chip)->for_time->advance(chip, clocks, findings);
        }
        add_present_charge(chip, phase_after);
    }
    oscillator->phase_beats = phase_after;
}

static void pass(struct chip *chip, uint128 beats) {
    if (chip->device.powered) {
        const uint64_t own_pa = chip_model(chip)->for_time->own_current_pa(chip);
        chip->own_charge += beats * own_pa;
        chip->peak_pa = max_u64(chip->peak_pa, own_pa);
    }
    chip->oscillator.now_beats += beats;
    chip->device.now_ns = oscillator_ns(&chip->oscillator, chip->oscillator.now_beats);
}

void chip_run(struct chip *chip, uint128 beats, enum engine engine, struct findings *findings) {
    if (chip->stalled) {
        add_present_charge(chip, (int128)beats);
    } else if (chip_is_running(chip)) {
        run_clock(chip, beats, engine, findings);
    }
    pass(chip, beats);
}

void chip_run_until(struct chip *chip, uint64_t t_ns, enum engine engine,
                    struct findings *findings) {
    const uint128 beats = (uint128)t_ns * chip->oscillator.beats_per_ns;
    if (beats > chip->oscillator.now_beats) {
        chip_run(chip, beats - chip->oscillator.now_beats, engine, findings);
    }
}

uint64_t chip_ns_after(const struct chip *chip, uint64_t clocks) {
    const struct oscillator *oscillator = &chip->oscillator;
    if (clocks == CLOCKS_NEVER) {
        return TIME_NEVER;
    }
    return oscillator_ns(oscillator,
                         oscillator->now_beats + oscillator_beats_until(oscillator, clocks));
}

void chip_say_write(const struct chip *chip, struct text *text, const uint8_t *bytes,
                    size_t count) {
    const struct chip_model *model = chip_model(chip);
    if (count == 0) {
        text_add(text, "address only");
    } else if (model->for_people->say_write != NULL) {
        model->for_people->say_write(chip, text, bytes, count);
    } else if (count == 1) {
        text_add(text, "pointer to %02X", bytes[0]);
    } else {
        registers_say(text, &model->registers, model->first_led, bytes[0], bytes + 1, count - 1);
    }
}

void chip_explain(const struct chip *chip, uint32_t led, struct led_story *story) {
    *story = (struct led_story){.written_ns = TIME_NEVER, .frame = -1};
    chip_model(chip)->for_people->explain(chip, led, story);
    if (!chip->device.powered) {
        story->darkness = DARK_BLOCKED;
        story->why_dark = "the chip has no power";
    } else if (chip->stalled && story->darkness == DARK_NOT) {
        story->darkness = DARK_BLOCKED;
        story->why_dark = "SYNCLK has stopped, so the scan has stopped on one line";
    }
}

uint128 chip_led_charge(const struct chip *chip) {
    uint128 charge = 0;
    for (uint32_t led = 0; led < chip_model(chip)->led_count; led++) {
        charge += chip_charge(chip)[led];
    }
    return charge;
}

uint128 chip_settle(struct chip *chip) {
    // Long enough for everything latched earlier, and its ghost, to be gone.
    enum { SETTLING_FRAMES = 3 };
    const struct chip_for_time *for_time = chip_model(chip)->for_time;
    const uint128 frame_beats =
        (uint128)for_time->frame_clocks(chip) * chip->oscillator.beats_per_clock;
    if (chip_model(chip)->animation != NULL) {
        chip_model(chip)->animation->freeze(chip);
    }
    chip_run(chip, SETTLING_FRAMES * frame_beats, ENGINE_FAST, NULL);
    return frame_beats;
}

// What the LEDs do not take of the supply's voltage is lost in the chip.
double chip_power_w(const struct chip *chip, uint128 led_charge, uint128 own_charge,
                    uint128 beats) {
    const struct chip_config *config = &chip->config;
    const double pa_mv = (double)led_charge * (double)(config->supply_mv -
                                                       min_u64(config->supply_mv, config->led_mv)) +
                         (double)own_charge * config->supply_mv;
    return beats > 0 ? pa_mv / (double)beats / 1e15 : 0;
}

double chip_steady_power_w(const struct chip *chip) {
    struct chip_copy room;
    struct chip *copy = chip_copy(&room, chip);
    const uint128 frame_beats = chip_settle(copy);
    const uint128 led_charge = chip_led_charge(copy);
    const uint128 own_charge = copy->own_charge;
    chip_run(copy, frame_beats, ENGINE_FAST, NULL);
    return chip_power_w(chip, chip_led_charge(copy) - led_charge, copy->own_charge - own_charge,
                        frame_beats);
}
