// The devices that etsim knows. A capture that fits several chips is taken for the first.
#include "chips/led/model.h"
#include "chips/other/stand_in.h"

#define CHIPS(X) X(et6142) X(et6143) X(et6037) X(et6296y) X(et1616)

#define DECLARE(type) extern const struct chip_model type##_model;
#define AS_CHIP(type) &type##_model,
#define AS_DEVICE(type) &type##_model.device,

CHIPS(DECLARE)

const struct chip_model *const chip_models[] = {CHIPS(AS_CHIP) NULL};
_Static_assert(COUNT_OF(chip_models) <= CHIP_MODELS_MAX + 1, "raise CHIP_MODELS_MAX");

// clang-format off
const struct device_model *const device_models[] = {CHIPS(AS_DEVICE) &stand_in_model, NULL};
// clang-format on
