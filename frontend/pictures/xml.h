// Text that stays text in XML, for SVG and JUnit.
#ifndef ETSIM_FRONTEND_PICTURES_XML_H
#define ETSIM_FRONTEND_PICTURES_XML_H

#include <stdio.h>

void xml_put(FILE *file, const char *text);

#endif
