#include "bus/capture/names.h"

#include <string.h>

static bool is_letter(char c) {
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

uint32_t names_suggest(const char *name) {
    static const char *const words[][12] = {
        [LINE_SCL] = {"scl", NULL},
        [LINE_SDA] = {"sda", NULL},
        [LINE_CLK] = {"clk", "sck", "sclk", "clock", NULL},
        [LINE_DIN] = {"din", "dio", "mosi", "sdi", "copi", "data", "dat", "ser", "di", "si", NULL},
        [LINE_STB] = {"stb", "strobe", "cs", "ncs", "csn", "ss", "nss", "load", "latch", "enable",
                      NULL},
        [LINE_STB + 1] = {"miso", "sdo", "dout", "cipo", "so", NULL},
    };
    uint32_t lines = 0;
    for (const char *at = name; *at != '\0';) {
        size_t length = 0;
        while (is_letter(at[length])) {
            length++;
        }
        char word[CHANNEL_NAME_SIZE];
        text_format(word, sizeof word, "%.*s", (int)length, at);
        // "DIO 3" is only how WaveForms numbers its inputs.
        const bool numbered = text_equal_nocase(word, "dio") && is_digit(*skip_spaces(at + length));
        for (uint32_t line = 0; line < COUNT_OF(words) && !numbered; line++) {
            if (text_index(word, words[line]) >= 0) {
                lines |= BIT(line);
            }
        }
        at += length > 0 ? length : 1;
    }
    return lines;
}

// The same but for letter case and punctuation, so that "portb.3" is "PORTB[3]".
static bool are_alike(const char *a, const char *b) {
    for (;; a++, b++) {
        a += strspn(a, " _.[]()");
        b += strspn(b, " _.[]()");
        if (*a != *b && !(is_letter(*a) && (*a | 0x20) == (*b | 0x20))) {
            return false;
        }
        if (*a == '\0') {
            return true;
        }
    }
}

uint32_t names_match(const struct channel *channel, const char *wanted) {
    const size_t length = strlen(wanted);
    const size_t path_length = strlen(channel->path);
    if (channel->name[0] == '\0' || length == 0) {
        return 0;
    }
    if (strcmp(channel->name, wanted) == 0 || strcmp(channel->path, wanted) == 0) {
        return 4;
    }
    if (path_length > length && channel->path[path_length - length - 1] == '.' &&
        strcmp(channel->path + path_length - length, wanted) == 0) {
        return 3;
    }
    if (are_alike(channel->name, wanted) || (path_length > 0 && are_alike(channel->path, wanted))) {
        return 2;
    }
    static const char *const prefixes[] = {"channel", "ch", "dio", "d"};
    for (size_t i = 0; i < COUNT_OF(prefixes) && is_digit(wanted[0]); i++) {
        const char *number = text_after_prefix(channel->name, prefixes[i]);
        if (number != NULL && are_alike(number, wanted)) {
            return 1;
        }
    }
    return 0;
}

void names_list(const struct capture *capture, struct text *text) {
    const char *separator = "";
    for (uint32_t i = 0; i < capture->channel_count; i++) {
        if (capture->channels[i].name[0] != '\0') {
            text_add(text, "%s\"%s\"", separator, capture->channels[i].name);
            separator = ", ";
        }
    }
}

bool names_find(const struct capture *capture, const char *wanted, uint32_t *channel,
                struct error *error) {
    uint32_t best = 0;
    const struct channel *rival = NULL;
    uint64_t number = 0;
    for (uint32_t i = 0; i < capture->channel_count; i++) {
        uint32_t match = names_match(&capture->channels[i], wanted);
        if (wanted[0] == '#' && number_parse_whole(wanted + 1, 10, &number) && number == i &&
            capture->channels[i].name[0] != '\0') {
            match = 5;
        }
        if (match > best) {
            best = match;
            *channel = i;
            rival = NULL;
        } else if (match == best && match > 0) {
            rival = &capture->channels[i];
        }
    }
    struct text text = TEXT_IN(error->text);
    if (best == 0) {
        text_add(&text, "there is no channel \"%s\"; the capture has ", wanted);
        names_list(capture, &text);
    } else if (rival != NULL && rival->path[0] != '\0') {
        text_add(&text,
                 "several channels are called \"%s\"; give the scope too, as in \"%s\" or \"%s\"",
                 wanted, capture->channels[*channel].path, rival->path);
    } else if (rival != NULL) {
        text_add(
            &text,
            "several channels are called \"%s\"; give its position instead, \"#%u\" or \"#%td\"",
            wanted, *channel, rival - capture->channels);
    }
    return best > 0 && rival == NULL;
}

struct channel_word names_unique(const struct capture *capture, uint32_t channel) {
    struct channel_word word;
    struct error unheard;
    uint32_t found = 0;
    const bool is_unique =
        names_find(capture, capture->channels[channel].name, &found, &unheard) && found == channel;
    text_format(word.text, sizeof word.text, "#%u", channel);
    if (is_unique) {
        text_format(word.text, sizeof word.text, "%s", capture->channels[channel].name);
    }
    return word;
}
