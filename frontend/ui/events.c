#include "frontend/ui/events.h"

#include "frontend/ui/actions.h"
#include "frontend/ui/mouse.h"
#include "frontend/ui/start_page.h"

static const struct shortcut {
    int32_t key;
    enum action action;
    int64_t argument; // Shift reverses a step
} shortcuts[] = {
    {' ', ACTION_PAUSE, 0},        {KEY_UP, ACTION_SPEED, 1},
    {'=', ACTION_SPEED, 1},        {'+', ACTION_SPEED, 1},
    {KEY_DOWN, ACTION_SPEED, -1},  {'-', ACTION_SPEED, -1},
    {'0', ACTION_SPEED, 0},        {'c', ACTION_STEP_CLOCK, 1},
    {'r', ACTION_STEP_ROW, 1},     {'f', ACTION_STEP_FRAME, 1},
    {'m', ACTION_STEP_MESSAGE, 1}, {'n', ACTION_STEP_FINDING, 1},
    {KEY_RIGHT, ACTION_SKIP, 1},   {KEY_LEFT, ACTION_SKIP, -1},
    {KEY_HOME, ACTION_GO_TO, 0},   {KEY_END, ACTION_GO_TO, INT64_MAX},
    {']', ACTION_ZOOM, 1},         {'[', ACTION_ZOOM, -1},
    {KEY_TAB, ACTION_CHIP, 1},     {'1', ACTION_TAB, TAB_REGISTERS},
    {'2', ACTION_TAB, TAB_BUS},    {'3', ACTION_TAB, TAB_FINDINGS},
    {'s', ACTION_SCOPE, 0},        {'l', ACTION_LOOP, 0},
    {KEY_F1, ACTION_HELP, 0},      {KEY_ESCAPE, ACTION_DISMISS, 0},
    {'p', ACTION_SCREENSHOT, 0},   {KEY_ENTER, ACTION_PROMPT, 0},
    {'w', ACTION_POWER, 0},        {KEY_F5, ACTION_RELOAD, 0},
    {'o', ACTION_START_PAGE, 0},   {'q', ACTION_QUIT, 0},
};

static void take_shortcut(struct ui *ui, const struct ui_event *event) {
    for (const struct shortcut *shortcut = shortcuts; shortcut < shortcuts + COUNT_OF(shortcuts);
         shortcut++) {
        const bool is_reversed = event->has_shift && (action_is_step(shortcut->action) ||
                                                      shortcut->action == ACTION_CHIP);
        if (shortcut->key == event->value) {
            ui_do(ui, shortcut->action, is_reversed ? -shortcut->argument : shortcut->argument);
        }
    }
}

// Whether it is for a text field.
static bool is_typing(const struct ui_event *event) {
    const bool edits =
        event->value == KEY_BACKSPACE || event->value == KEY_ENTER || event->value == KEY_ESCAPE;
    return event->kind == EVENT_CHARACTER || (event->kind == EVENT_KEY && edits);
}

static void on_start_page(struct ui *ui, const struct ui_event *event) {
    if (is_typing(event)) {
        start_page_type(ui, (char)event->value);
    } else if (event->kind == EVENT_KEY && event->value == 'q' &&
               ui->start_page.firmware[0] == '\0') {
        ui->quits = true;
    } else if (event->kind == EVENT_MOUSE_PRESS) {
        start_page_press(ui);
    }
}

static void type_in_prompt(struct ui *ui, char character) {
    ui->shows_prompt = character != KEY_ENTER && character != KEY_ESCAPE;
    if (ui->shows_prompt) {
        text_field_type(&ui->prompt, character);
    } else if (character == KEY_ENTER && ui->prompt.text[0] != '\0') {
        ui_send_input(ui, ui->prompt.text);
    }
}

static void on_run_page(struct ui *ui, const struct ui_event *event) {
    if (ui->shows_prompt && is_typing(event)) {
        type_in_prompt(ui, (char)event->value);
    } else if (event->kind == EVENT_KEY && !ui->shows_prompt) {
        take_shortcut(ui, event);
    } else if (event->kind == EVENT_CHARACTER && event->value == '?') {
        ui_do(ui, ACTION_HELP, 0);
    } else if (event->kind == EVENT_MOUSE_MOVE) {
        ui_drag(ui);
    } else if (event->kind == EVENT_MOUSE_PRESS) {
        ui_press(ui, event->has_shift);
    } else if (event->kind == EVENT_WHEEL) {
        ui_wheel(ui, event->value);
    }
}

void ui_take_event(struct ui *ui, const struct ui_event *event) {
    ui->needs_drawing = true;
    // A mouse that only passes over the window does not count as using it.
    if (event->kind == EVENT_KEY || event->kind == EVENT_MOUSE_PRESS ||
        event->kind == EVENT_WHEEL) {
        ui->stays_open = true;
    }
    if (event->kind == EVENT_MOUSE_MOVE || event->kind == EVENT_MOUSE_PRESS) {
        ui->mouse_x = event->x;
        ui->mouse_y = event->y;
    } else if (event->kind == EVENT_MOUSE_RELEASE) {
        ui->drags = false;
    } else if (event->kind == EVENT_MOUSE_LEAVE && !ui->drags) {
        ui->mouse_x = MOUSE_OUTSIDE;
        ui->mouse_y = MOUSE_OUTSIDE;
    }
    if (ui->shows_start_page) {
        on_start_page(ui, event);
    } else {
        on_run_page(ui, event);
    }
}
