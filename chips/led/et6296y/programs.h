// Findings about the ET6296Y's programs as a whole: those that are never played, never end, or rest
// on a doubt.
#ifndef ETSIM_CHIPS_LED_ET6296Y_PROGRAMS_H
#define ETSIM_CHIPS_LED_ET6296Y_PROGRAMS_H

#include "chips/led/et6296y/state.h"

// After a write.
void et6296y_watch_programs(struct chip *chip, struct findings *findings);
// Before a write, and at the end of the run.
void et6296y_watch_ending(struct chip *chip, bool at_end, struct findings *findings);
void et6296y_conclude(struct chip *chip, uint64_t codes, struct findings *findings);

#endif
