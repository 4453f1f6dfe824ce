#include "frontend/sdl/events.h"

#include "frontend/sdl/shell.h"

static const struct {
    SDL_Keycode code;
    enum key key;
} named_keys[] = {
    {SDLK_UP, KEY_UP},       {SDLK_DOWN, KEY_DOWN}, {SDLK_LEFT, KEY_LEFT},
    {SDLK_RIGHT, KEY_RIGHT}, {SDLK_HOME, KEY_HOME}, {SDLK_END, KEY_END},
    {SDLK_F1, KEY_F1},       {SDLK_F5, KEY_F5},     {SDLK_KP_ENTER, KEY_ENTER},
};

// 0 for one that the window does not use. SDL also knows a key by its ASCII character.
static int32_t key_of(SDL_Keycode code) {
    for (size_t i = 0; i < COUNT_OF(named_keys); i++) {
        if (named_keys[i].code == code) {
            return named_keys[i].key;
        }
    }
    return code <= '~' ? code : 0;
}

static void give(struct ui *ui, enum ui_event_kind kind, int32_t value) {
    ui_take_event(ui, &(struct ui_event){.kind = kind, .value = value});
}

static void give_at(struct ui *ui, enum ui_event_kind kind, int32_t x, int32_t y, float density) {
    ui_take_event(ui, &(struct ui_event){kind, 0, (int32_t)((float)x * density),
                                         (int32_t)((float)y * density),
                                         SDL_GetModState() & KMOD_SHIFT});
}

void events_take(struct ui *ui, const SDL_Event *event, float density) {
    ui->needs_drawing = true;
    switch (event->type) {
    case SDL_QUIT:
        ui->quits = true;
        break;
    case SDL_KEYDOWN:
        ui_take_event(ui, &(struct ui_event){EVENT_KEY, key_of(event->key.keysym.sym),
                                             .has_shift = event->key.keysym.mod & KMOD_SHIFT});
        break;
    case SDL_TEXTINPUT:
        for (const char *at = event->text.text; *at != '\0'; at++) {
            give(ui, EVENT_CHARACTER, *at);
        }
        break;
    case SDL_MOUSEMOTION:
        give_at(ui, EVENT_MOUSE_MOVE, event->motion.x, event->motion.y, density);
        break;
    case SDL_MOUSEBUTTONDOWN:
        give_at(ui, event->button.button == SDL_BUTTON_LEFT ? EVENT_MOUSE_PRESS : EVENT_MOUSE_MOVE,
                event->button.x, event->button.y, density);
        break;
    case SDL_MOUSEBUTTONUP:
        give(ui, EVENT_MOUSE_RELEASE, 0);
        break;
    case SDL_MOUSEWHEEL:
        give(ui, EVENT_WHEEL, event->wheel.y);
        break;
    case SDL_WINDOWEVENT:
        if (event->window.event == SDL_WINDOWEVENT_LEAVE) {
            give(ui, EVENT_MOUSE_LEAVE, 0);
        }
        break;
    case SDL_DROPFILE:
        shell_open_file(ui, event->drop.file);
        SDL_free(event->drop.file);
        break;
    default:
        break;
    }
}
