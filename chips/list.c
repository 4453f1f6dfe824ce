// The chips that etsim knows. A capture that fits several is taken for the first.
#include "chips/led/model.h"

#define CHIPS(X) X(et6142) X(et6143) X(et6037) X(et6296y) X(et1616)

#define DECLARE(type) extern const struct chip_model type##_model;
#define ADDRESS_OF(type) &type##_model,

CHIPS(DECLARE)

const struct chip_model *const chip_models[] = {CHIPS(ADDRESS_OF) NULL};
