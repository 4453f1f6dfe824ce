# make windows: a zip that needs no installing, cross-built with MinGW.
.PHONY: windows windows-zip
WINDOWS := $(BUILD)/windows
WINDOWS_LIBRARIES ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/etsim/windows
WINDOWS_ZIP := $(BUILD)/etsim-$(VERSION)-windows.zip
MINGW := x86_64-w64-mingw32
# Windows' own printf() knows no %zu, and rounds otherwise.
WINDOWS_LANGUAGE := $(DIALECT) -DHAVE_LIBDW -D__USE_MINGW_ANSI_STDIO=1 -D_WIN32_WINNT=0x0A00 -DCJSON_HIDE_SYMBOLS -DZIP_STATIC \
	$(addprefix -isystem "$(WINDOWS_LIBRARIES)"/include,/ /freetype2 /SDL2)
# A program's stack is as large as on Linux.
WINDOWS_LINK = $(MINGW)-gcc -static -s -Wl,--stack,8388608 $^ -L"$(WINDOWS_LIBRARIES)/lib" \
	-lcjson -lzip -lpng16 -lgif -lfreetype -lz -lws2_32 -lshlwapi -lwinmm -o $@

windows_objects_in = $(patsubst $(BUILD)/%,$(WINDOWS)/%,$(call objects_in,$(1)))

# MinGW's isinf() and isnan() would warn of a conversion in a branch that they do not take.
$(WINDOWS)/obj/%.o: %.c Makefile frontend/install/windows/windows.mk
	@mkdir -p $(@D)
	@echo "  CC $<"
	@$(MINGW)-gcc $(WINDOWS_LANGUAGE) $(WARNINGS) -Wno-float-conversion $(if $(STRICT),-Werror) -O2 -MMD -MP -c $< -o $@

# A DLL cannot export a weak variable, and needs none: a program's own definition wins anyway.
$(WINDOWS)/obj/frontend/library/stm32.o: WINDOWS_LANGUAGE += -Dweak=used

$(WINDOWS)/obj/resources.o: $(RESOURCES) frontend/install/embed
	@mkdir -p $(@D)
	@frontend/install/embed $(RESOURCES) | $(MINGW)-gcc $(DIALECT) -x c -c - -o $@

$(WINDOWS)/core.a: $(call windows_objects_in,$(PORTABLE) bus/base/windows sim/firmware/windows) $(WINDOWS)/obj/resources.o $(wildcard $(WINDOWS_LIBRARIES)/built/*)
	@rm -f $@ && $(MINGW)-ar qcs $@ $(filter %.o,$^)

$(WINDOWS)/etsim.exe: $(call windows_objects_in,frontend/cli) $(WINDOWS)/core.a
	@$(WINDOWS_LINK)

$(WINDOWS)/etsim-view.exe: $(call windows_objects_in,frontend/sdl) $(WINDOWS)/core.a
	@$(WINDOWS_LINK) -mwindows -lSDL2 -lwinmm -limm32 -lole32 -loleaut32 -lversion -luuid -lsetupapi

$(WINDOWS)/etsim.def: $(call windows_objects_in,frontend/library)
	@{ echo 'LIBRARY etsim.dll'; echo EXPORTS; $(MINGW)-nm $^ | sed -n 's/.* T \(etsim_\)/\1/p; s/.* [BD] \(etsim_.*\)/\1 DATA/p' | sort; } >$@

$(WINDOWS)/etsim.dll: $(WINDOWS)/etsim.def $(call windows_objects_in,frontend/library) $(WINDOWS)/core.a
	@$(WINDOWS_LINK) -shared -Wl,--out-implib,$(WINDOWS)/libetsim.dll.a

windows-zip: $(addprefix $(WINDOWS)/,etsim.exe etsim-view.exe etsim.dll)
	@rm -rf $(WINDOWS)/zip $(WINDOWS_ZIP)
	$(call copy_headers,$(WINDOWS)/zip/etsim-$(VERSION)/include)
	@frontend/install/windows/pack $(WINDOWS) "$(WINDOWS_LIBRARIES)" etsim-$(VERSION) "$(abspath $(WINDOWS_ZIP))"
	@echo "$(WINDOWS_ZIP)"

windows:
	@frontend/install/packages build windows
	@frontend/install/windows/libraries "$(WINDOWS_LIBRARIES)"
	@$(MAKE) -j$(JOBS) windows-zip
