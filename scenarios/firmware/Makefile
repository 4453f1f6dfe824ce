# The examples. With etsim installed, plain `make` builds them into out/; from a checkout, give
# PKG_CONFIG_PATH=../../build.
OUT ?= out
ARDUINO ?= /usr/share/arduino/hardware/arduino/avr
WIRE := $(ARDUINO)/libraries/Wire/src
SPI := $(ARDUINO)/libraries/SPI/src
AVR_FLAGS := -mmcu=atmega328p -DF_CPU=16000000L -DARDUINO=10800 -DDECIMAL_DIG=__DECIMAL_DIG__ -Os -g -w \
	-ffunction-sections -fdata-sections -I$(ARDUINO)/cores/arduino -I$(ARDUINO)/variants/standard -I$(WIRE) -I$(SPI)
CORE := $(wildcard $(addprefix $(ARDUINO)/cores/arduino/,*.c *.cpp)) $(WIRE)/Wire.cpp $(WIRE)/utility/twi.c $(SPI)/SPI.cpp
CORE_OBJECTS := $(CORE:$(ARDUINO)/%=$(OUT)/core/%.o)

.PHONY: all
all: $(OUT)/clock.elf $(OUT)/clock $(OUT)/scroll $(OUT)/test_breathe $(OUT)/counter.elf $(OUT)/hasty.elf $(OUT)/press.json

$(OUT)/counter.elf $(OUT)/hasty.elf: counter/counter.c counter/counter.ld | $(OUT)
	arm-none-eabi-gcc -mcpu=cortex-m3 -Os -g $(if $(filter %/hasty.elf,$@),-DHASTY) -nostdlib -T counter/counter.ld $< -o $@

# The scenario stands beside the firmware that it runs.
$(OUT)/press.json: counter/press.json.in | $(OUT)
	cp $< $@

$(OUT)/scroll: scroll/scroll.c | $(OUT)
	$(CC) $(CFLAGS) $< -o $@

$(OUT)/test_breathe: breathe/breathe.c breathe/test_breathe.c | $(OUT)
	$(CC) $(CFLAGS) $^ $$(pkg-config --cflags --libs etsim-stm32) -o $@

$(OUT)/clock: clock/clock.ino clock/host.cpp | $(OUT)
	$(CXX) -std=c++17 $(CFLAGS) -x c++ $^ $$(pkg-config --cflags --libs etsim-arduino) -o $@

# Any sketch in SKETCHES builds as NAME.elf.
vpath %.ino clock $(SKETCHES)
$(OUT)/%.elf: %.ino $(OUT)/core.a
	avr-g++ $(AVR_FLAGS) -std=gnu++11 -fno-exceptions -Wl,--gc-sections -x c++ $< -x none $(OUT)/core.a -o $@

$(OUT)/core.a: $(CORE_OBJECTS)
	@avr-ar rcs $@ $^

$(OUT)/core/%.o: $(ARDUINO)/%
	@mkdir -p $(@D)
	@avr-gcc $(AVR_FLAGS) $(if $(filter %.cpp,$<),-std=gnu++11 -fno-exceptions -fno-threadsafe-statics) -c $< -o $@

$(OUT):
	mkdir -p $@
