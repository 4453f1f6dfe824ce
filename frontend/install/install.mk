# make install, make uninstall and make deb.
.PHONY: install uninstall deb
TO = "$(DESTDIR)$(PREFIX)"
INSTALLED := bin/etsim lib/etsim lib/libetsim.a lib/libetsim.so lib/libetsim.so.1 include/etsim.h \
	include/etsim lib/pkgconfig/etsim.pc lib/pkgconfig/etsim-arduino.pc lib/pkgconfig/etsim-stm32.pc \
	lib/pkgconfig/etsim-esp-idf.pc \
	share/etsim share/doc/etsim share/man/man1/etsim.1 share/bash-completion/completions/etsim \
	bin/etsim-view bin/etsim-avr share/man/man1/etsim-view.1 share/man/man1/etsim-avr.1

install: all
	install -d $(addprefix $(TO)/,bin lib/etsim lib/pkgconfig include share/etsim share/doc/etsim \
		share/man/man1 share/bash-completion/completions)
	install -m 755 $(PROGRAMS) $(TO)/bin/
	install -m 644 $(BUILD)/libetsim-exec.so $(TO)/lib/etsim/
	install -m 644 $(BUILD)/libetsim.a $(BUILD)/libetsim.so.1 $(TO)/lib/
	ln -sf libetsim.so.1 $(TO)/lib/libetsim.so
	cp -R $(BUILD)/include/. $(TO)/include/
	frontend/install/write-pc $(TO)/lib/pkgconfig $(VERSION) "$(PREFIX)/include" "$(PREFIX)/lib" $(LIBRARIES)
	for program in $(notdir $(PROGRAMS)); do frontend/install/write-man $(BUILD)/etsim $$program >$(TO)/share/man/man1/$$program.1; done
	install -m 644 frontend/install/etsim.bash $(TO)/share/bash-completion/completions/etsim
	frontend/install/copy-manual $(TO)/share/doc/etsim ../../etsim ../../../include

uninstall:
	rm -rf $(addprefix $(TO)/,$(INSTALLED))

deb:
	@frontend/install/packages build $(if $(HEADLESS),,window) deb
	rm -rf $(BUILD)/deb
	$(MAKE) -j$(JOBS) install DESTDIR="$(abspath $(BUILD))/deb/debian/etsim" PREFIX=/usr
	frontend/install/pack-deb $(BUILD) $(VERSION)
