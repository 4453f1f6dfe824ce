// On the host, program memory is ordinary memory.
#ifndef ETSIM_ARDUINO_AVR_PGMSPACE_H
#define ETSIM_ARDUINO_AVR_PGMSPACE_H

#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define PROGMEM
#define PGM_P const char *
#define PSTR(text) (text)
#define pgm_read_byte(address) (*(const uint8_t *)(address))
#define pgm_read_word(address) etsim_arduino::read_word(address)
#define pgm_read_dword(address) (*(const uint32_t *)(address))
#define pgm_read_float(address) (*(const float *)(address))
#define pgm_read_ptr(address) (*(void *const *)(address))
#define pgm_read_byte_near pgm_read_byte
#define pgm_read_word_near pgm_read_word
#define pgm_read_dword_near pgm_read_dword
#define pgm_read_float_near pgm_read_float
#define pgm_read_byte_far pgm_read_byte
#define memcpy_P memcpy
#define memcmp_P memcmp
#define strcat_P strcat
#define strcmp_P strcmp
#define strcpy_P strcpy
#define strlen_P strlen
#define strncmp_P strncmp
#define strncpy_P strncpy
#define sprintf_P sprintf
#define snprintf_P snprintf

namespace etsim_arduino {

inline uint16_t read_word(const void *address) {
    uint16_t value = 0;
    memcpy(&value, address, sizeof value);
    return value;
}

// An AVR's pointer is a word, and tables of strings are read so.
template <class Target> uintptr_t read_word(Target *const *address) {
    return reinterpret_cast<uintptr_t>(*address);
}

} // namespace etsim_arduino

#endif
