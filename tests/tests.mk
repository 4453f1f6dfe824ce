# Tests, lint, benchmarks, fuzzing and the manual's pictures.
.PHONY: test-programs test-windows examples lint format bench fuzz fuzz-programs pictures
UNIT := $(call objects_in,tests/unit) $(AVR_FLASH)
SKETCHES := $(patsubst tests/firmware/%.ino,%.elf,$(wildcard tests/firmware/*.ino))
EXAMPLES := $(abspath $(BUILD))/examples
CODE = $(shell find bus chips sim frontend scenarios tests -name '*.[ch]' -o -name '*.cpp' -o -name '*.ino')
PYTHON_CODE = $(shell find scenarios tests -name '*.py')
BLACK = $(PYTHON) -m black --quiet --line-length 100

# The strict warnings are for the source alone.
$(BUILD)/obj/tests/%.o: WARNINGS := -Wall -Wextra

$(BUILD)/unit-tests: $(UNIT) $(LIBRARY) $(BUILD)/core.a
	@$(LINK) $^ $(LINKS) $(call links_of,check) -pthread -o $@

examples: all
	@PKG_CONFIG_PATH="$(abspath $(BUILD))" $(MAKE) -s -C scenarios/firmware OUT="$(EXAMPLES)" \
		CFLAGS="-g $(SANITIZE)" SKETCHES="$(CURDIR)/tests/firmware" all $(addprefix $(EXAMPLES)/,$(SKETCHES))

$(BUILD)/unicorn-compare: $(BUILD)/obj/tests/unicorn/streams.o
$(BUILD)/unicorn-%: $(BUILD)/obj/tests/unicorn/%.o $(BUILD)/core.a
	@$(LINK) $(filter %.o,$^) $(BUILD)/core.a $(LINKS) $(call links_of,unicorn) -o $@

$(BUILD)/play-back: $(BUILD)/obj/tests/runs/play_back.o $(LIBRARY) $(AVR) $(BUILD)/core.a
	@$(LINK) $^ $(LINKS) $(call links_of,simavr) -pthread -o $@

$(BUILD)/sealed-run: $(BUILD)/obj/tests/runs/sealed.o $(BUILD)/core.a
	@$(LINK) $^ $(LINKS) -o $@

test-programs: examples $(addprefix $(BUILD)/,unit-tests unicorn-compare play-back sealed-run)

test-windows:
	@frontend/install/packages build window avr test wine
	@$(MAKE) windows
	@for tool in wine $(MINGW)-g++; do command -v $$tool >/dev/null || { echo "The package with $$tool cannot be had."; exit 77; }; done
	@$(MAKE) -j$(JOBS) examples
	@$(PYTHON) tests/run.py --windows $(BUILD) $(ONLY)

format:
	@$(PYTHON) tests/prose.py --mend $(CODE)
	@clang-format -i $(CODE)
	@$(BLACK) $(PYTHON_CODE)

ARM_CODE = $(wildcard tests/firmware/arm/*.c scenarios/firmware/counter/*.c)
WINDOWS_CODE = $(wildcard bus/base/windows/*.c)
SDCC_CODE := scenarios/firmware/digits/digits.c
ADAPTERS := -Ifrontend/library -Ifrontend/library/arduino -Ifrontend/library/stm32 -Ifrontend/library/esp-idf -I$(BUILD)/include/etsim/stm32
lint: all
	@frontend/install/packages avr test lint
	@clang-format --dry-run --Werror $(CODE)
	@$(BLACK) --check $(PYTHON_CODE)
	@$(PYTHON) -m flake8 $(PYTHON_CODE)
	@printf '%s\n' $(filter-out $(ARM_CODE) $(SDCC_CODE) $(WINDOWS_CODE),$(filter %.c,$(CODE))) | xargs -P $(JOBS) -n 4 sh -c \
		'clang-tidy --quiet "$$@" -- $(subst ",\",$(subst ',,$(LANGUAGE))) $(SYSTEM) $(ADAPTERS) 2>/dev/null' tidy
	@clang-tidy --quiet $(filter %.cpp %.ino,$(filter-out tests/firmware/avr_%,$(CODE))) -- -x c++ -std=c++17 $(ADAPTERS) 2>/dev/null
	@clang-tidy --quiet $(filter tests/firmware/avr_%,$(CODE)) -- -x c++ --target=avr -mmcu=atmega328p -DF_CPU=16000000L \
		-nostdlibinc -isystem /usr/lib/avr/include $(addprefix -isystem /usr/share/arduino/hardware/arduino/avr/,cores/arduino variants/standard) 2>/dev/null
	@clang-tidy --quiet $(ARM_CODE) -- --target=thumbv7m-none-eabi -ffreestanding 2>/dev/null
	@clang-tidy --quiet $(WINDOWS_CODE) -- --target=$(MINGW) -nostdlibinc -isystem /usr/share/mingw-w64/include $(WINDOWS_LANGUAGE) 2>/dev/null
	@clang-tidy --quiet $(SDCC_CODE) -- -isystem /usr/share/sdcc/include/mcs51 -include stdbool.h -include lint.h 2>/dev/null
	@$(PYTHON) tests/prose.py $(CODE)
	$(PYTHON) tests/layers.py

$(BUILD)/bare-avr: $(BUILD)/obj/tests/bench/bare_avr.o
	@$(LINK) $^ $(call links_of,simavr) -o $@

$(BUILD)/bench-jumps: $(BUILD)/obj/tests/bench/jumps.o $(BUILD)/core.a
	@$(LINK) $^ $(LINKS) -o $@

# Earlier releases, for comparison. They need the git history.
RELEASES := 478ca57 8e9fd7d
$(BUILD)/release-%/build/etsim:
	@mkdir -p $(BUILD)/release-$*
	-@git archive $* | tar -x -C $(BUILD)/release-$* && $(MAKE) -s -C $(BUILD)/release-$* BUILD=build build/etsim

bench:
	@frontend/install/packages build window avr test bench
	@$(MAKE) -j$(JOBS) examples $(addprefix $(BUILD)/,bare-avr unicorn-baseline bench-jumps $(RELEASES:%=release-%/build/etsim))
	@$(PYTHON) tests/bench/bench.py $(BUILD) $(ONLY)

$(BUILD)/fuzz-%: $(BUILD)/obj/tests/fuzz/%.o $(AVR_FLASH) $(BUILD)/core.a
	@$(LINK) -fsanitize=fuzzer $^ $(LINKS) -o $@

fuzz-programs: $(patsubst tests/fuzz/%.c,$(BUILD)/fuzz-%,$(wildcard tests/fuzz/*.c))

# FUZZ_SECONDS for each target; or FUZZ_RUNS, for a quick pass that is the same every time.
FUZZ_SECONDS ?= 300
fuzz:
	@frontend/install/packages build fuzz
	@$(MAKE) -j$(JOBS) fuzz-programs BUILD=$(BUILD)/fuzz CC=clang CFLAGS="-O1 -g" \
		SANITIZE="-fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all"
	@$(PYTHON) tests/fuzz/fuzz.py $(BUILD)/fuzz $(if $(FUZZ_RUNS),-runs=$(FUZZ_RUNS),-max_total_time=$(FUZZ_SECONDS)) $(ONLY)

pictures:
	@frontend/install/packages build window test
	@$(MAKE) -j$(JOBS) all
	$(PYTHON) scenarios/demos/generate.py
	ETSIM_BUILD=$(BUILD) $(PYTHON) tests/pictures.py docs/pictures

.SECONDARY:
