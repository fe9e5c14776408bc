/* Constants that <math.h> lacks. */
#ifndef PBI_CONSTANTS_H
#define PBI_CONSTANTS_H

/* M_PI is a double, and M_PIl is not portable. */
#define PBI_PI_LONG 3.14159265358979323846264338327950288L

#endif
