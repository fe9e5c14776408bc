/* The international symbols of point groups, such as 432, 6/mmm and -43m. */
#ifndef PBI_HERMANN_MAUGUIN_H
#define PBI_HERMANN_MAUGUIN_H

#include "base/text.h"
#include "group/type.h"

/* Writes Schoenflies' symbol, whose n may be too large for a group. False if the word is none. */
bool pbi_from_hermann_mauguin(pbi_word word, char symbol[PBI_NAME_SIZE]);

#endif
