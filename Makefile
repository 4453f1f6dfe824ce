# make            build into build/; installs nothing
# make demo       show a demo          make test      run every test
# make install    PREFIX, DESTDIR      make deb       a Debian package
# make windows    a zip for Windows    make test-windows   try it under wine
# make lint, make bench, make fuzz, make pictures: see docs/developing.md
VERSION := 1.0.0
BUILD ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O3 -g
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
JOBS := $(shell nproc 2>/dev/null || echo 2)
MAKEFLAGS += --no-print-directory

has = $(shell pkg-config --exists $(1) 2>/dev/null && echo yes)
INFLATE := $(if $(and $(call has,libisal),$(if $(NO_ISAL),,yes)),libisal,zlib)
LIBRARIES := libcjson libzip libpng libgif freetype2 $(sort zlib $(INFLATE))
WITH_WINDOW := $(if $(HEADLESS),,$(call has,sdl2))
WITH_AVR := $(if $(NO_AVR),,$(call has,simavr))

headers_of = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(1) 2>/dev/null))
links_of = $(shell pkg-config --libs $(1) 2>/dev/null)
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
# A chip's private state is a byte array that its model sees as a struct, hence no strict aliasing.
# Fused multiplication would let pictures differ between machines.
DIALECT := -std=c11 -DETSIM_VERSION='"$(VERSION)"' -iquote . -fno-strict-aliasing -ffp-contract=off
LANGUAGE := $(DIALECT) $(if $(filter libisal,$(INFLATE)),-DHAVE_ISAL) $(if $(and $(call has,libdw),$(if $(NO_LIBDW),,yes)),-DHAVE_LIBDW) \
	$(call headers_of,$(LIBRARIES) $(if $(WITH_WINDOW),sdl2) $(if $(WITH_AVR),simavr))
# All else is compiled as plain C11, so that it cannot call the system by accident.
SYSTEM := -D_GNU_SOURCE
SYSTEM_FOLDERS := bus/base/posix sim/firmware/linux sim/firmware/avr tests
COMPILE = $(CC) $(LANGUAGE) $(if $(filter $(addsuffix /%,$(SYSTEM_FOLDERS)),$<),$(SYSTEM)) $(WARNINGS) $(if $(STRICT),-Werror) -fPIC -fvisibility=hidden -MMD -MP $(CPPFLAGS)
LINK = $(CC) $(CFLAGS) $(SANITIZE) $(LDFLAGS) -Wl,--as-needed
LINKS := $(call links_of,$(LIBRARIES)) -lm -ldl

objects_in = $(patsubst %.c,$(BUILD)/obj/%.o,$(sort $(wildcard $(addsuffix /*.c,$(1)))))
RESOURCES := $(sort $(wildcard scenarios/first/* sim/firmware/cortex_m/stm32/parts/*))
AVR_ABSENT := $(BUILD)/obj/sim/firmware/avr/absent.o
AVR_FLASH := $(BUILD)/obj/sim/firmware/avr/flash.o
folders_in = $(shell find $(1) -type d)
PORTABLE := $(filter-out bus/base/% sim/firmware/avr% sim/firmware/linux% sim/firmware/windows, \
	$(call folders_in,bus chips sim)) frontend/draw frontend/pictures frontend/session frontend/ui
# A program that is linked with the AVR host does not take its absent form from the archive.
CORE := $(call objects_in,$(PORTABLE) bus/base/posix sim/firmware/linux sim/firmware/linux/kernel) \
	$(AVR_ABSENT) $(BUILD)/obj/resources.o
COMMANDS := $(call objects_in,frontend/cli)
AVR := $(filter-out $(AVR_ABSENT),$(call objects_in,sim/firmware/avr))
LIBRARY := $(call objects_in,frontend/library)
WINDOW := $(call objects_in,frontend/sdl)
SHIM := $(sort $(wildcard sim/firmware/linux/shim/*.c)) sim/firmware/linux/hookable.c

PROGRAMS := $(BUILD)/etsim $(if $(WITH_WINDOW),$(BUILD)/etsim-view) $(if $(WITH_AVR),$(BUILD)/etsim-avr)
STM32_FAMILIES := c0 f0 f1 f2 f3 f4 f7 g0 g4 h5 h7 l0 l1 l4 l5 u5 wb wl

.PHONY: all clean demo test check-libraries
all: $(PROGRAMS) $(BUILD)/libetsim-exec.so $(BUILD)/libetsim.a $(BUILD)/libetsim.so $(BUILD)/include/etsim.h

check-libraries:
	@pkg-config --exists $(LIBRARIES) 2>/dev/null || { echo "Libraries are missing. 'make packages' installs them:"; \
		NO_INSTALL=1 frontend/install/packages build; exit 1; }

$(BUILD)/obj/%.o: %.c Makefile | check-libraries
	@mkdir -p $(@D)
	@echo "  CC $<"
	@$(COMPILE) $(CFLAGS) $(SANITIZE) -c $< -o $@

$(BUILD)/obj/resources.o: $(RESOURCES) frontend/install/embed Makefile
	@mkdir -p $(@D)
	@frontend/install/embed $(RESOURCES) | $(CC) $(LANGUAGE) -fPIC -fvisibility=hidden -x c -c - -o $@

$(BUILD)/core.a: $(CORE)
	@rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/etsim: $(COMMANDS) $(BUILD)/core.a
	@$(LINK) $^ $(LINKS) -o $@

$(BUILD)/etsim-avr: $(COMMANDS) $(AVR) $(BUILD)/core.a
	@$(LINK) $^ $(LINKS) $(call links_of,simavr) -o $@

$(BUILD)/etsim-view: $(WINDOW) $(BUILD)/core.a
	@$(LINK) $^ $(LINKS) $(call links_of,sdl2) -o $@
	@ln -sfn "$(CURDIR)/scenarios/demos" $(BUILD)/demos

# Never sanitized: it is loaded into other people's programs.
$(BUILD)/libetsim-exec.so: $(SHIM) $(wildcard sim/firmware/linux/*.h sim/firmware/linux/shim/*.h) | check-libraries
	@mkdir -p $(@D)
	@$(filter-out -MMD -MP,$(COMPILE)) $(filter-out -flto%,$(CFLAGS)) $(LDFLAGS) -shared $(SHIM) -ldl -pthread -o $@

# One object, in which all but the etsim_ symbols are local.
$(BUILD)/libetsim.a: $(LIBRARY) $(BUILD)/core.a
	@$(LD) -r $^ -o $(BUILD)/obj/libetsim.o
	@objcopy --wildcard --keep-global-symbol='etsim_*' $(BUILD)/obj/libetsim.o
	@rm -f $@ && $(AR) rcs $@ $(BUILD)/obj/libetsim.o

$(BUILD)/libetsim.so: $(LIBRARY) $(BUILD)/core.a
	@$(LINK) -shared -Wl,-soname,libetsim.so.1 $^ $(LINKS) -o $@.1
	@ln -sf libetsim.so.1 $@

HEADERS := frontend/library/etsim.h frontend/library/adapter.h $(wildcard frontend/library/*/*.h frontend/library/*/*/*.h)
# Puts the headers in a folder, as they are installed.
define copy_headers
	@mkdir -p $(1)/etsim
	@cp -r $(addprefix frontend/library/,adapter.h arduino esp-idf stm32) $(1)/etsim/
	@for family in $(STM32_FAMILIES); do echo '#include "stm32_hal.h"' >$(1)/etsim/stm32/stm32$${family}xx_hal.h; done
	@cp frontend/library/etsim.h $(1)/
endef

# With pkg-config files for using the build folder as it is.
$(BUILD)/include/etsim.h: $(HEADERS) frontend/install/write-pc
	@mkdir -p $(@D)
	@frontend/install/write-pc "$(BUILD)" $(VERSION) "$(abspath $(BUILD))/include" "$(abspath $(BUILD))" $(LIBRARIES)
	$(call copy_headers,$(@D))

clean:
	rm -rf $(BUILD)

# These find the libraries afresh, after installing them.
demo:
	@frontend/install/packages build $(if $(HEADLESS),,window)
	@$(MAKE) -j$(JOBS) all
	@if [ -x $(BUILD)/etsim-view ] && [ -n "$$DISPLAY$$WAYLAND_DISPLAY" ]; then \
		$(BUILD)/etsim view scenarios/demos/$(DEMO).json --loop; \
	else $(BUILD)/etsim run scenarios/demos/$(DEMO).json --animate; fi
DEMO ?= showcase

test:
	@frontend/install/packages build window avr test
	@$(MAKE) -j$(JOBS) test-programs
	@$(PYTHON) tests/run.py $(BUILD) $(ONLY)

.PHONY: packages
packages:
	@frontend/install/packages build $(if $(HEADLESS),,window) avr

include frontend/install/install.mk frontend/install/windows/windows.mk tests/tests.mk
-include $(shell find $(BUILD)/obj $(WINDOWS)/obj -name '*.d' 2>/dev/null)
