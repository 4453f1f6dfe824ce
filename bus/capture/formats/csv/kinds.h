// The two kinds of table. Each takes the table over.
#ifndef ETSIM_BUS_CAPTURE_FORMATS_CSV_KINDS_H
#define ETSIM_BUS_CAPTURE_FORMATS_CSV_KINDS_H

#include "bus/capture/input/table.h"

bool table_open_levels(struct capture *capture, struct table *table, struct error *error);
bool table_open_decoded(struct capture *capture, struct table *table, struct error *error);

#endif
