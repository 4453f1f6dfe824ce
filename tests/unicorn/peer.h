// Unicorn as a Cortex-M, for the programs that hold our core beside it. It is under the GPL, and
// only tests link it.
#ifndef ETSIM_UNICORN_PEER_H
#define ETSIM_UNICORN_PEER_H

#include "sim/firmware/image.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unicorn/unicorn.h>

enum { FLASH = 0x08000000, FLASH_SIZE = 1 << 18, RAM = 0x20000000, RAM_SIZE = 1 << 13 };

static inline uc_engine *peer_open(uc_cpu_arm model, uint8_t *flash, uint8_t *ram) {
    uc_engine *peer = NULL;
    if (uc_open(UC_ARCH_ARM, UC_MODE_THUMB, &peer) != UC_ERR_OK ||
        uc_ctl_set_cpu_model(peer, model) != UC_ERR_OK) {
        exit(2);
    }
    uc_mem_map_ptr(peer, FLASH, FLASH_SIZE, UC_PROT_READ | UC_PROT_EXEC, flash);
    uc_mem_map_ptr(peer, RAM, RAM_SIZE, UC_PROT_READ | UC_PROT_WRITE, ram);
    return peer;
}

static inline bool peer_place(void *flash, uint64_t address, const uint8_t *bytes, size_t count,
                              struct error *error) {
    return address - FLASH + count <= FLASH_SIZE
               ? memcpy((uint8_t *)flash + (address - FLASH), bytes, count) != NULL
               : fail(error, "it does not fit");
}

static inline void peer_load(const char *path, uint8_t *flash) {
    struct image image;
    struct error error;
    if (!image_open(&image, ON_DISK, path, &error) ||
        !image_load(&image,
                    &(struct image_target){
                        .processor = PROCESSOR_ARM, .place = peer_place, .context = flash},
                    &error)) {
        fprintf(stderr, "%s\n", error.text);
        exit(2);
    }
    image_close(&image);
}

#endif
