// Runs the sketch on the host.
#include <Arduino.h>

int main(int argc, char **argv) {
    return etsim_main(argc, argv, "et1616 --wire stb=10,clk=9,din=8", setup, loop);
}
