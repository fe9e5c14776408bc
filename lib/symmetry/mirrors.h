/* Tells whether a density whose rotations are known has mirrors too. */
#ifndef PBI_MIRRORS_H
#define PBI_MIRRORS_H

#include "symmetry/decide.h"

/* Revises the findings of a search among rotations. `proposals` is work space. */
pb_status pbi_add_mirrors(pbi_search *search, pbi_proposals *proposals, pbi_findings *findings);

#endif
