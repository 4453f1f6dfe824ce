ENTRY(reset)
SECTIONS {
    .text 0x08000000 : { KEEP(*(.vectors)) *(.text*) *(.rodata*) *(.ARM.exidx*) . = ALIGN(4); }
    .data 0x20000000 : AT(LOADADDR(.text) + SIZEOF(.text)) { data_start = .; *(.data*) . = ALIGN(4); data_end = .; }
    data_load = LOADADDR(.data);
    .bss : { *(.bss*) . = ALIGN(4); bss_end = .; }
}
