// Looking at a board: light, IRQ and findings.
#include "frontend/library/library.h"
#include "frontend/pictures/terminal.h"
#include "sim/report.h"

#include <math.h>

// Up to date, or NULL.
static const struct chip *chip_at(etsim_board *board, size_t index) {
    struct board *inner = library_wires(board);
    board_advance(inner, inner->now_ns);
    return index < inner->chip_count ? &inner->chips[index] : NULL;
}

static double pick(const struct chip *chip, const double *ma, unsigned led) {
    const uint32_t index = led - chip_model(chip)->first_led;
    return index < chip_model(chip)->led_count ? ma[index] : (double)NAN;
}

double etsim_led_ma(etsim_board *board, size_t chip, unsigned led) {
    const struct chip *found = chip_at(board, chip);
    double ma[LEDS_MAX];
    if (found == NULL) {
        return NAN;
    }
    light_of_frame(found, ma);
    return pick(found, ma, led);
}

double etsim_measure_ma(etsim_board *board, size_t chip, unsigned led, uint64_t ns) {
    const struct chip *found = chip_at(board, chip);
    struct light_mark mark;
    double ma[LEDS_MAX];
    if (found == NULL || ns == 0) {
        return etsim_led_ma(board, chip, led);
    }
    light_mark(found, &mark);
    etsim_wait(board, ns);
    light_since(chip_at(board, chip), &mark, ma);
    return pick(found, ma, led);
}

const char *etsim_text(etsim_board *board, size_t chip) {
    const struct chip *found = chip_at(board, chip);
    struct text text = TEXT_IN(board->digits);
    double ma[LEDS_MAX];
    if (found != NULL && board->setup.panel.layouts[chip].kind == LAYOUT_DIGITS) {
        light_of_frame(found, ma);
        layout_read_digits(&board->setup.panel.layouts[chip], ma, &text);
    }
    return board->digits;
}

bool etsim_irq(etsim_board *board, size_t chip) {
    const struct chip *found = chip_at(board, chip);
    return found != NULL && chip_irq(found);
}

// On a copy, so that asking changes nothing.
static const struct findings *conclude(etsim_board *board) {
    board_copy(&board->concluded, library_wires(board));
    board_conclude(&board->concluded, ALL_FINDINGS);
    return &board->concluded.findings;
}

size_t etsim_finding_count(etsim_board *board, etsim_severity at_least) {
    const struct findings *findings = conclude(board);
    size_t count = 0;
    for (uint32_t i = 0; i < findings->count; i++) {
        count += finding_severity(&findings->items[i]) >= (enum severity)at_least;
    }
    return count;
}

bool etsim_finding_at(etsim_board *board, size_t index, etsim_finding *finding) {
    const struct findings *findings = conclude(board);
    if (index >= findings->count) {
        return false;
    }
    const struct finding *found = &findings->items[index];
    *finding = (etsim_finding){finding_names[found->key.code],
                               report_subject(&board->concluded, found),
                               found->message,
                               (etsim_severity)finding_severity(found),
                               found->t_ns,
                               found->count};
    return true;
}

bool etsim_has_finding(etsim_board *board, const char *code) {
    const int32_t index = text_index(code, finding_names);
    const struct findings *findings = conclude(board);
    if (index == FINDING_NO_TRAFFIC) {
        library_report_no_traffic(board, &board->concluded);
    }
    return index >= 0 && (findings->codes_seen & BIT64(index));
}

void etsim_print_findings(etsim_board *board, FILE *file) {
    conclude(board);
    terminal_print_findings(file, &board->concluded, 0);
}
