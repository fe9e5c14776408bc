#ifndef TOOL_COMMANDS_H
#define TOOL_COMMANDS_H

#include "arguments.h"

extern const command info_command;
extern const command irreps_command;
extern const command coeffs_command;
extern const command eval_command;
extern const command verify_command;
extern const command convert_command;

#endif
