// --readings: repeats a run under each other reading of the datasheets that it touched.
#ifndef ETSIM_FRONTEND_SESSION_READINGS_H
#define ETSIM_FRONTEND_SESSION_READINGS_H

#include "frontend/session/session.h"

// After the run's findings have been concluded. Raises `depends-on-reading`.
bool readings_try(struct session *session, struct error *error);

#endif
