// The commands. With EXIT_REFUSED, a message left in `error` is shown.
#ifndef ETSIM_FRONTEND_CLI_COMMANDS_H
#define ETSIM_FRONTEND_CLI_COMMANDS_H

#include "frontend/session/options.h"
#include "sim/firmware/firmware.h"

enum exit_status command_run(const struct options *options, struct error *error);
enum exit_status command_view(const struct options *options, struct error *error);
enum exit_status command_replay(const struct options *options, struct error *error);
enum exit_status command_decode(const struct options *options, struct error *error);
enum exit_status command_exec(const struct options *options, struct error *error);
enum exit_status command_arm(const struct options *options, struct error *error);
enum exit_status command_avr(const struct options *options, struct error *error);
// What those two do, on any host that runs an image.
enum exit_status command_binary(const struct options *options, const struct firmware_host *chosen,
                                struct error *error);
enum exit_status command_chips(const struct options *options, struct error *error);
enum exit_status command_init(const struct options *options, struct error *error);

#endif
