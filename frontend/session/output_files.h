// A session's VCD, PNG, GIF, plot and terminal animation, all made from its tape when it has ended.
#ifndef ETSIM_FRONTEND_SESSION_OUTPUT_FILES_H
#define ETSIM_FRONTEND_SESSION_OUTPUT_FILES_H

#include "frontend/session/session.h"

bool output_files_write(struct session *session, struct error *error);

#endif
