// The readers. Each fills in the capture's channels, `format` and `reader`.
#ifndef ETSIM_BUS_CAPTURE_FORMATS_FORMATS_H
#define ETSIM_BUS_CAPTURE_FORMATS_FORMATS_H

#include "bus/capture/capture.h"
#include "bus/capture/input/archive.h"

// These take the archive over, even when they fail.
bool sigrok_open(struct capture *capture, zip_t *archive, struct error *error);
bool dsview_open(struct capture *capture, zip_t *archive, struct error *error);
bool saleae_open_sal(struct capture *capture, zip_t *archive, struct error *error);

bool saleae_open_export(struct capture *capture, bool is_folder, struct error *error);

// These read `capture->stream`.
bool vcd_open(struct capture *capture, struct error *error);
bool csv_open(struct capture *capture, struct error *error);

#endif
